using System.Reflection;
using System.Runtime.CompilerServices;
using MongoDB.Bson.IO;
using MongoRepo.Errors;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Encoded;
using MongoRepo.Mapping.References;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.References;

/// <summary>A cycle needs an instance before its constructor can run.</summary>
internal static class CycleShells
{
    /// <summary>An instance that has its plain values already, since a set may compare it by them.</summary>
    public static object For(Node node)
    {
        using var reader = new BsonBinaryReader(new MemoryStream(node.Bytes));
        var model = node.Collection.Entity.Documents.ActualFor(reader).Model;
        if (model.Creator?.Constructor is null && model.Creator?.Factory?.Method.Module != typeof(Node).Module)
        {
            throw new MappingException(
                $"{model.Type.Display()} is part of a cycle of references, which a factory cannot make. Give it a " +
                "constructor, or declare one of the references as Ref<T>.");
        }

        var shell = RuntimeHelpers.GetUninitializedObject(model.Type);
        var stored = BsonBytes.Decode(node.Bytes);
        foreach (var member in model.Fields.Where(IsPlain))
        {
            if (stored.TryGetValue(member.FieldName, out var value) && !value.IsBsonNull)
            {
                member.SetValue(shell, BsonValues.To(member.Serializer, value));
            }
        }

        return shell;
    }

    // A setter with a body may need what the constructor makes.
    private static bool IsPlain(MemberModel member) =>
        member.Serializer.Innermost() is not (IReferenceSerializer or IDocumentSerializer { References.Count: > 0 })
        && member.CanBeSet
        && (member.IsId || member.Info is not PropertyInfo property || MemberAccess.BackingField(property) is not null);
}
