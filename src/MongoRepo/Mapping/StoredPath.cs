using MongoDB.Bson.Serialization;
using MongoRepo.Mapping.References;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping;

/// <summary>A dotted path as MongoDB writes them, with its property names replaced by stored names.</summary>
/// <param name="Field">The stored path. From the first step that is not mapped, it is as it was given.</param>
/// <param name="Serializer">The serializer of the value there, or null where that is not known.</param>
/// <param name="Miss">The first step that names no member, and the type that it was looked for in.</param>
internal sealed record StoredPath(
    string Field,
    IBsonSerializer? Serializer,
    (string Step, TypeModel Owner, bool IsReference)? Miss)
{
    /// <summary>A stored name wins over a property's, so a path that is stored already stays as it is.</summary>
    public static StoredPath Of(string path, IBsonSerializer? start, MappingModel mapping)
    {
        var steps = new List<string>();
        var current = start;
        (string, TypeModel, bool)? miss = null;
        foreach (var step in path.Split('.'))
        {
            var isPosition = step is "$" or ['$', '[', ..] || (step.Length > 0 && step.All(char.IsAsciiDigit));
            var items = current?.Items();
            var owner = (items ?? current)?.WithoutNullable();
            (var name, current) = owner switch
            {
                _ when isPosition && items is not null => (step, items),
                IKeyedSerializer pairs => (step, pairs.ChildSerializer),
                IReferenceSerializer { Reference: var to } when step == to.Key.Name || step == "$id" =>
                    (to.IsDbRef ? "$id" : null, to.Key.Serializer),
                IDocumentSerializer document when Find(document, step, mapping) is { } member =>
                    (member.FieldName, member.Serializer),
                _ => (step, null),
            };
            if (current is null && owner is IDocumentSerializer { Model: { CatchAll: null } model })
            {
                miss = (step, model, false);
            }
            else if (current is null && owner is IReferenceSerializer { Reference: var to } && step is not ['$', ..])
            {
                miss = (step, to.Target.Documents.Model, true);
            }

            steps.AddRange(name is null ? [] : [name]);
        }

        return new StoredPath(string.Join('.', steps), current, miss);
    }

    private static MemberModel? Find(IDocumentSerializer document, string step, MappingModel mapping)
    {
        var subtypes = mapping.GetHierarchy(document.ValueType).Types.Where(type => type != document.ValueType);
        var members = document.Model.Fields
            .Concat(subtypes.SelectMany(type => mapping.GetDocumentSerializer(type, isRoot: false).MappableFields()));
        return members.FirstOrDefault(member => member.FieldName == step)
            ?? members.FirstOrDefault(member => member.Name == step);
    }
}
