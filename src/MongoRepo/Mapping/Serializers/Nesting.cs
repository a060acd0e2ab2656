using MongoDB.Bson.IO;
using MongoRepo.Errors;

namespace MongoRepo.Mapping.Serializers;

internal static class Nesting
{
    /// <summary>The levels of nesting that MongoDB supports.</summary>
    public const int Deepest = 100;

    public static int Left(IBsonWriter writer) =>
        Math.Min(Deepest, writer.Settings.MaxSerializationDepth) - writer.SerializationDepth;

    /// <summary>Call before starting a document or an array.</summary>
    public static void Enter(IBsonWriter writer, Type type)
    {
        if (Left(writer) <= 0)
        {
            throw TooDeep(type);
        }
    }

    public static MappingException TooDeep(Type type) => new(
        $"{type.Display()} is nested more than {Deepest} levels deep, so the embedded objects most likely form a " +
        "cycle. Mark the member that points back [Transient], or make it a reference.");
}
