using MongoDB.Bson.Serialization;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping.References;

/// <summary>
/// Lists the reference members that a type can hold: its own, its subtypes', and those that it embeds.
/// </summary>
internal sealed class ReferenceFinder(MappingModel mapping)
{
    private readonly HashSet<IDocumentSerializer> _seen = [];
    private readonly List<ReferenceModel> _found = [];

    public List<ReferenceModel> In(IDocumentSerializer document, bool isRoot)
    {
        Visit(document, isRoot, depth: 0);
        return _found;
    }

    private void Visit(IBsonSerializer serializer, bool isRoot, int depth)
    {
        if (serializer.Innermost() is IReferenceSerializer reference)
        {
            _found.Add(reference.Reference);
        }
        else if (serializer.Innermost() is IDocumentSerializer declared && depth <= ModelCheck.DeepestTypeChecked)
        {
            var types = mapping.GetHierarchy(declared.ValueType).Types;
            foreach (var document in types.Select(type => mapping.GetDocumentSerializer(type, isRoot)).Where(_seen.Add))
            {
                foreach (var member in document.MappableFields())
                {
                    Visit(member.Serializer, isRoot: false, depth + 1);
                }
            }
        }
    }
}
