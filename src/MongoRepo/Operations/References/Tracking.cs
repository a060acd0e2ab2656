using System.Security.Cryptography;
using MongoRepo.Mapping;
using MongoRepo.Mapping.References;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Operations.References;

/// <summary>Notes what later saves need to know of an entity: where it is stored, and what it was.</summary>
internal static class Tracking
{
    public static void Loaded(Node node)
    {
        var (collection, entity) = (node.Collection, node.Collection.Entity);
        if (entity.Role != TargetRole.None || node.DecoratedReferences is not null || node.IsPartial
            || entity.ShardKey is not null || entity.Id.IsUnset(node.Instance!))
        {
            entity.Mapping.States.Set(node.Instance!, new EntityState
            {
                Id = entity.Id.Member.GetValue(node.Instance!),
                IsStored = node.Id is not null,
                IsPartial = node.IsPartial,
                Place = (collection.Database, collection.Name),
                StoredId = node.Id,
                ShardKey = node.IsPartial ? null : entity.ShardKey?.Match(RawDocuments.Decode(node.Bytes)),
                DecoratedReferences = node.DecoratedReferences,
            });
        }
    }

    /// <summary>Call once all the entities are noted: a fingerprint includes where the entity's targets are.</summary>
    public static void TakeFingerprints(List<Node> nodes)
    {
        foreach (var node in nodes.Where(node => node.Collection.Entity.Role.HasFlag(TargetRole.Cascaded)))
        {
            var states = node.Collection.Entity.Mapping.States;
            var fingerprint = Fingerprint(new ReferenceWriter(node.Collection, node.Instance!, isDraft: true).Draft());
            var removals = node.Collection.Removals.Count;
            states.Set(
                node.Instance!, states.Find(node.Instance!)! with { Fingerprint = fingerprint, Removals = removals });
        }

        // A rollback takes away what the transaction has inserted.
        if (nodes is [var first, ..] && first.Collection.Runtime.Ambient.Transaction is { HasEnded: false } transaction)
        {
            foreach (var removals in nodes.Select(node => node.Collection.Removals).Distinct())
            {
                transaction.OnRollback(_ => removals.Note());
            }
        }
    }

    public static byte[] Fingerprint(ReadOnlySpan<byte> document) => SHA256.HashData(document);
}
