namespace MongoRepo.Operations.Reading;

/// <summary>Cuts a read into numbered pages. A limit on the read is a limit on all its pages together.</summary>
internal static class Pages
{
    public static async ValueTask<Page<T>> ReadPage<T>(
        this ResultReader<T> reader,
        ReadCommand command,
        PageRequest page,
        Call call)
    {
        if (page.EstimateTotal && command is FindCommand find && reader.Collection.Commands.CanEstimate(find))
        {
            return await reader.ReadEstimatedPage(find, page, call).ConfigureAwait(false);
        }

        var rows = await reader.ReadRows(command, page, page.Size, call).ConfigureAwait(false);
        var isLastPage = rows.Count < page.Size && (rows.Count > 0 || page.Number == 0);
        var total = isLastPage
            ? page.Offset + rows.Count
            : await command.Count(reader.Collection, call).ConfigureAwait(false);

        // Documents can be deleted between the two commands, but the rows in hand did exist.
        var seen = rows.Count > 0 ? page.Offset + rows.Count : 0;
        return new Page<T>(rows, page.Number, page.Size, Math.Max(total, seen));
    }

    public static async ValueTask<Slice<T>> ReadSlice<T>(
        this ResultReader<T> reader,
        ReadCommand command,
        PageRequest page,
        Call call)
    {
        var rows = await reader.ReadRows(command, page, page.Size + 1, call).ConfigureAwait(false);
        return new Slice<T>(rows.GetRange(0, Math.Min(rows.Count, page.Size)), hasNext: rows.Count > page.Size);
    }

    /// <summary>The part of a read that starts at a page, or null where its limit ends before that.</summary>
    public static ReadCommand? Cut(ReadCommand command, PageRequest page, int rows)
    {
        var left = Math.Min(rows, command.Limit - page.Offset ?? rows);
        return left > 0 ? command.WithTieBreak() with { Skip = page.Offset, Limit = left } : null;
    }

    // An estimate may be off, so the rows themselves say whether more follow.
    private static async ValueTask<Page<T>> ReadEstimatedPage<T>(
        this ResultReader<T> reader,
        FindCommand find,
        PageRequest page,
        Call call)
    {
        var slice = await reader.ReadSlice(find, page, call).ConfigureAwait(false);
        long total = page.Offset + slice.Items.Count;
        var isPastTheEnd = slice.Items.Count == 0 && page.Number > 0;
        if (slice.HasNext || isPastTheEnd)
        {
            var estimate = await reader.Collection.Commands.Estimate(find.Options, call).ConfigureAwait(false);
            total = isPastTheEnd ? Math.Min(estimate, total) : Math.Max(estimate, total + 1);
        }

        return new Page<T>(slice.Items, page.Number, page.Size, total);
    }

    private static async ValueTask<List<T>> ReadRows<T>(
        this ResultReader<T> reader,
        ReadCommand command,
        PageRequest page,
        int rows,
        Call call) =>
            Cut(command, page, rows) is { } part ? await reader.ReadAll(part, call).ConfigureAwait(false) : [];
}
