using MongoDB.Bson.Serialization;
using MongoRepo.Mapping.References;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping;

/// <summary>Builds the model of every type that an entity embeds, so that a fault shows at start-up.</summary>
internal static class ModelCheck
{
    // A generic type can embed an endless series of other types.
    public const int DeepestTypeChecked = 32;

    public static void Run(EntityModel entity) => Visit(entity.Documents, [], 0, entity.HasCustomSerializer);

    /// <summary>Checks the targets of an entity's references, and theirs in turn.</summary>
    public static void RunOnTargets(EntityModel entity)
    {
        var seen = new HashSet<EntityModel> { entity };
        var references = new Queue<ReferenceModel>(entity.Documents.References);
        while (references.TryDequeue(out var reference))
        {
            try
            {
                _ = reference.Key;
                if (seen.Add(reference.Target))
                {
                    reference.Target.Documents.References.ToList().ForEach(references.Enqueue);
                }
            }
            catch (MappingException error)
            {
                throw new MappingException($"{reference} cannot refer to its target. {error.Message}");
            }
        }
    }

    private static void Visit(
        IBsonSerializer serializer, HashSet<IDocumentSerializer> seen, int depth, bool isConverted)
    {
        if (serializer.Innermost() is not IDocumentSerializer document || depth > DeepestTypeChecked
            || !seen.Add(document))
        {
            return;
        }

        foreach (var member in (isConverted ? document.Model : document.Model.RequireReadable()).Members)
        {
            var mark = (Attribute?)member.Mark<VersionAttribute>() ?? member.Mark<AuditAttribute>();
            if (depth > 0 && mark is not null && document.Model.Id is null)
            {
                var name = mark.GetType().Name[..^nameof(Attribute).Length];
                throw new MappingException($"{member} has [{name}], but is embedded. Move it to the entity.");
            }

            try
            {
                Visit(member.Serializer, seen, depth + 1, isConverted);
            }
            catch (MappingException error) when (error.PassesThrough(member.FieldName))
            {
                throw;
            }
        }
    }
}
