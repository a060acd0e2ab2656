using MongoDB.Bson.IO;

namespace MongoRepo.Mapping.Serializers;

/// <summary>What a <see cref="FieldCursor"/> needs to know of a type.</summary>
internal sealed class FieldTable
{
    private readonly bool _isRoot;

    public FieldTable(TypeModel model, Remainders remainders, bool isRoot)
    {
        Model = model;
        Remainders = remainders;
        _isRoot = isRoot;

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

    /// <summary>Whether a save finds the document by this member, which thus has to be stored back as it was.</summary>
    public bool IsMatchedOnSave(MemberModel member) => _isRoot && member.Serializer is not StringIdSerializer
        && (member.IsId || member.Mark<VersionAttribute>() is not null);

    /// <summary>A struct has no identity to keep unknown fields by, so the class that holds it keeps them.</summary>
    public bool KeepsStructFields(MemberModel member) =>
        !Model.Type.IsValueType && member.Serializer.Innermost() is IDocumentSerializer { ValueType.IsValueType: true };
}
