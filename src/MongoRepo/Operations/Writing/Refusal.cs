using MongoDB.Driver;
using MongoRepo.Errors;

namespace MongoRepo.Operations.Writing;

/// <summary>A write that the server refused. With no error, it is an update that matched nothing.</summary>
internal sealed record Refusal(
    PendingWrite Write,
    int Position,
    WriteError? Error,
    MongoBulkWriteException? Source)
{
    private const string IdIndex = DuplicateKeys.IdIndex;
    private const int MostFailuresShown = 10;

    public bool LostRaceToInsert => Write is { Kind: WriteKind.Upsert, Model.Version: null } && Index == IdIndex;

    private bool IsDuplicate => Error?.Category == ServerErrorCategory.DuplicateKey;

    private string? Index => IsDuplicate ? DuplicateKeys.IndexIn(Error!.Message) : null;

    private bool IsStale => Write.Kind switch
    {
        WriteKind.Update => Error is null || WriteModels.NoMatchCodes.Contains(Error.Code),
        WriteKind.Upsert => Write.Model.Version is not null && Index == IdIndex,
        _ => false,
    };

    public static OptimisticConcurrencyException Stale(Type entity, EntityCollection collection, long version)
    {
        collection.Runtime.Telemetry.CountVersionConflict(collection.Database, collection.Name);
        return new OptimisticConcurrencyException(
            $"The {entity.Display()} has version {version}, but its document in '{collection.Name}' has been " +
            "changed or deleted since. Load it again, and repeat the change.");
    }

    public static Exception Report(List<Refusal> refusals, int total)
    {
        if (total == 1 && refusals is [{ IsStale: false, IsDuplicate: false, Source: { } source } only])
        {
            // What the driver throws for one write of its own.
            return new MongoWriteException(source.ConnectionId, only.Error, null, source);
        }

        var failures = refusals.OrderBy(each => each.Write.Index)
            .Select(each => new EntityWriteFailure(each.Write.Entity, each.Write.Index, each.Explain()))
            .ToList();
        var report = total == 1 ? failures[0].Error : Summarize(failures, total);
        report.Failures = failures;
        return report;
    }

    private static EntityWriteException Summarize(List<EntityWriteFailure> failures, int total)
    {
        var lines = failures.Take(MostFailuresShown).Select(each => $"Entity {each.Index}: {each.Error.Message}");
        var message = string.Join(
            Environment.NewLine,
            lines.Prepend($"{failures.Count} of {total} entities were refused. Failures lists them all."));
        return failures[0].Error switch
        {
            DuplicateKeyException first => new DuplicateKeyException(message, first.IndexName, first.Properties),
            OptimisticConcurrencyException => new OptimisticConcurrencyException(message),
            var first => new EntityWriteException(message, first.InnerException),
        };
    }

    private EntityWriteException Explain()
    {
        var type = Write.Model.Type;
        var collection = Write.Collection.Name;
        if (IsStale)
        {
            return Stale(type, Write.Collection, Write.ExpectedVersion ?? 0);
        }

        if (!IsDuplicate)
        {
            return new EntityWriteException(
                $"The server refused the {type.Display()} in '{collection}' with error {Error!.Code}. " +
                "The inner exception has its reason.",
                Source);
        }

        var id = Write.Model.Id;
        var fix = Index == IdIndex && id.IsUnset(Write.Entity) && !id.IsGenerated
            ? $"{id.Member} is unassigned, and an id of type {id.Member.Type.Display()} is not generated: assign one."
            : null;
        return DuplicateKeys.Explain(Write.Collection, Error!.Message, fix);
    }
}
