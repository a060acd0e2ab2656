using System.Runtime.CompilerServices;
using MongoDB.Bson;
using MongoDB.Bson.Serialization.Serializers;
using MongoDB.Driver;

namespace MongoRepo.Operations.Writing;

/// <summary>
/// The versioned saves that failed, but may have arrived or may yet do so. Their entities have the old version, which
/// the next save would take for a conflict with somebody else; so that one first finds out.
/// </summary>
internal sealed class SavesInDoubt
{
    private ConditionalWeakTable<object, Doubt>? _table;

    public bool Any => _table is not null;

    /// <summary>Call it while the entity still has the version that was sent.</summary>
    public void Note(PendingWrite write)
    {
        if (write.Model.Version is { } version)
        {
            var update = write.Kind == WriteKind.Insert ? null : WriteModels.For(write, isAlone: true);
            var doubt = new Doubt(write, write.Document.Decode(), update, version.Member.GetValue(write.Entity));
            LazyInitializer.EnsureInitialized(ref _table, () => []).AddOrUpdate(write.Entity, doubt);
        }
    }

    /// <summary>Gives each entity the version of its earlier save, if that is what is stored.</summary>
    public async ValueTask Settle(IEnumerable<object> entities, Call call)
    {
        var doubts = entities.Select(entity => _table?.TryGetValue(entity, out var doubt) == true ? doubt : null);
        foreach (var group in doubts.OfType<Doubt>().Where(it => it.IsCurrent).GroupBy(it => it.Write.Collection))
        {
            var transaction = group.Key.Runtime.Ambient.Transaction;

            // In a transaction, a write that arrives after the read is a conflict for which the work is repeated.
            if (transaction is null)
            {
                await Repeat(group.Key, group, call).ConfigureAwait(false);
            }

            var ids = group.Select(doubt => doubt.Document["_id"]);
            var stored = await UnknownOutcome.Read(group.Key, ids, call).ConfigureAwait(false);
            foreach (var doubt in group)
            {
                if (UnknownOutcome.HasArrived(doubt.Write, doubt.Document, stored))
                {
                    doubt.Write.Model.Version!.Member.SetValue(doubt.Write.Entity, doubt.SentVersion);
                }
                else if (transaction is not null)
                {
                    continue;
                }

                _table!.Remove(doubt.Write.Entity);
            }
        }
    }

    // Only one copy of a write can match its version. Once this one is answered, the first can no longer arrive.
    private static async ValueTask Repeat(EntityCollection collection, IEnumerable<Doubt> doubts, Call call)
    {
        using var buffer = new DocumentBuffer();
        var requests = doubts.Select(doubt => doubt.Update
            ?? new InsertOneModel<EncodedDocument>(buffer.Add(BsonDocumentSerializer.Instance, doubt.Document)));
        try
        {
            await collection.Commands.Write([.. requests], isOrdered: false, call).ConfigureAwait(false);
        }
        catch (MongoBulkWriteException error) when (error.WriteConcernError is null)
        {
            // The first copy, or another caller, was earlier. The document will show which.
        }
    }

    private sealed record Doubt(
        PendingWrite Write, BsonDocument Document, WriteModel<EncodedDocument>? Update, object? SentVersion)
    {
        /// <summary>Whether the entity still has the id and the version that the failed save left it with.</summary>
        public bool IsCurrent => Write.Model.Version!.Of(Write.Entity) == Write.ExpectedVersion
            && Write.Model.Id.FormsOf(Write.StoredId).Contains(Document["_id"]);
    }
}
