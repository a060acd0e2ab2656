using MongoDB.Bson;
using MongoDB.Driver;
using MongoRepo.Mapping.Encoded;
using MongoRepo.Operations;
using MongoRepo.Operations.Deleting;
using MongoRepo.Operations.Reading;
using MongoRepo.Operations.Saving;
using MongoRepo.Operations.Updating;

namespace MongoRepo.Templates;

/// <summary>
/// Runs the driver's write models by the rules of their own operations. Neighbours go in one command where they can:
/// inserts together, and all that is by filter together.
/// </summary>
internal sealed class BulkWrite<T>(EntityCollection collection, TemplateWrites<T> writes)
    where T : class
{
    private readonly List<T> _inserts = [];
    private readonly List<WriteModel<EncodedDocument>> _byFilter = [];
    private BulkResult _total = new(0, 0, 0, 0, 0);

    public async ValueTask<BulkResult> Run(IEnumerable<WriteModel<T>> requests, Call call)
    {
        ArgumentNullException.ThrowIfNull(requests);

        // All are rendered first, so that a bad one stops the call with nothing written.
        foreach (var step in requests.Select(Plan).ToList())
        {
            await Add(step, call).ConfigureAwait(false);
        }

        await Flush(call).ConfigureAwait(false);
        return _total;
    }

    private static FindCommand With(FindCommand query, Collation? collation, BsonValue? hint) => query with
    {
        Options = query.Options with
        {
            Collation = collation ?? query.Options.Collation,
            Hint = hint is null
                ? query.Options.Hint
                : (hint as BsonString)?.Value ?? throw new ArgumentException("Hint an index by its name."),
        },
    };

    private static UpdateCommand With(
        UpdateCommand update,
        Collation? collation,
        BsonValue? hint,
        IEnumerable<ArrayFilterDefinition>? items)
    {
        var query = With(update.Query, collation, hint);
        var options = query.Options with { ArrayFilters = items?.ToList() ?? query.Options.ArrayFilters };
        return update with { Query = query with { Options = options } };
    }

    private object Plan(WriteModel<T> request) => request switch
    {
        InsertOneModel<T> insert => insert,
        UpdateOneModel<T> { Sort: null } one =>
            With(
                writes.Update(one.Filter, one.Update, limit: 1, one.IsUpsert),
                one.Collation,
                one.Hint,
                one.ArrayFilters),
        UpdateManyModel<T> all =>
            With(
                writes.Update(all.Filter, all.Update, limit: null, all.IsUpsert),
                all.Collation,
                all.Hint,
                all.ArrayFilters),
        ReplaceOneModel<T> { Sort: null } one =>
            new Replacement(
                collection, With(writes.Find(one.Filter), one.Collation, one.Hint), one.Replacement, one.IsUpsert),
        DeleteOneModel<T> one =>
            new DeleteCommand(collection, With(writes.Find(one.Filter), one.Collation, one.Hint) with { Limit = 1 }),
        DeleteManyModel<T> all =>
            new DeleteCommand(collection, With(writes.Find(all.Filter), all.Collation, all.Hint)),
        _ => throw new ArgumentException("A request is null, or has a Sort. For an order, use FindAndModifyAsync."),
    };

    private async ValueTask Add(object step, Call call)
    {
        var goesAlone = step is DeleteCommand { ReadsFirst: true } or Replacement { NeedsOutcome: true };
        if (goesAlone || (step is InsertOneModel<T> ? _byFilter.Count : _inserts.Count) > 0)
        {
            await Flush(call).ConfigureAwait(false);
        }

        switch (step)
        {
            case InsertOneModel<T> insert:
                _inserts.Add(insert.Document);
                break;
            case UpdateCommand update:
                _byFilter.Add(update.Request());
                break;
            case Replacement replacement:
                _byFilter.Add((await replacement.Prepare(call).ConfigureAwait(false)).Request());
                if (goesAlone && await Flush(call).ConfigureAwait(false))
                {
                    await replacement.Finish(stored: null, call).ConfigureAwait(false);
                }
                break;
            case DeleteCommand { ReadsFirst: true } delete:
                _total = _total with { Deleted = _total.Deleted + await delete.Run(call).ConfigureAwait(false) };
                break;
            case DeleteCommand delete:
                _byFilter.Add(delete.Request());
                break;
        }
    }

    /// <summary>Sends what has been gathered, and says whether an update found or made a document.</summary>
    private async ValueTask<bool> Flush(Call call)
    {
        var before = _total;
        await collection.SaveAll(_inserts, SaveMode.InsertInOrder, call).ConfigureAwait(false);
        _total = _total with { Inserted = _total.Inserted + _inserts.Count };
        if (_byFilter.Count > 0)
        {
            var sent = await collection.Commands.WriteByFilter([.. _byFilter], call).ConfigureAwait(false);
            _total = new BulkResult(
                _total.Inserted,
                _total.Matched + sent.MatchedCount,
                _total.Modified + sent.ModifiedCount,
                _total.Upserted + sent.Upserts.Count,
                _total.Deleted + sent.DeletedCount);
        }

        _inserts.Clear();
        _byFilter.Clear();
        return _total.Matched + _total.Upserted > before.Matched + before.Upserted;
    }
}
