using MongoDB.Bson.IO;

namespace MongoRepo.Mapping.Serializers;

/// <summary>What a <see cref="FieldCursor"/> needs to know of a type.</summary>
internal sealed class FieldTable
{
    public FieldTable(TypeModel model, Remainders remainders, bool isRoot)
    {
        Model = model;
        Remainders = remainders;

        // A save sets only the fields that it maps, so the unknown fields of a whole document stay where they are.
        KeepsUnknownFields = !isRoot || model.CatchAll is not null;
        foreach (var (index, member) in model.Fields.Index())
        {
            Indexes.Add(member.FieldName, index);
        }
    }

    public TypeModel Model { get; }

    public Remainders Remainders { get; }

    public bool KeepsUnknownFields { get; }

    /// <summary>Finds a field's place in <see cref="TypeModel.Fields"/> from its name's bytes.</summary>
    public BsonTrie<int> Indexes { get; } = new();

    /// <summary>A struct has no identity to keep unknown fields by, so the class that holds it keeps them.</summary>
    public bool KeepsStructFields(MemberModel member) =>
        !Model.Type.IsValueType && member.Serializer.Innermost() is IDocumentSerializer { ValueType.IsValueType: true };
}
