using System.Text;
using MongoDB.Bson.IO;

namespace MongoRepo.Mapping.Serializers;

/// <summary>
/// Reads a field's name, which is nearly always the one that follows the last in the class. A name that the class maps
/// is given as the class's own string, so reading it allocates nothing.
/// </summary>
internal sealed class ExpectedName(string name, BsonTrie<string> mapped) : INameDecoder
{
    private readonly byte[] _bytes = Encoding.UTF8.GetBytes(name);

    public string Name { get; } = name;

    public string Decode(BsonStream stream, UTF8Encoding encoding)
    {
        var stored = stream.ReadCStringBytes();
        if (stored.AsSpan().SequenceEqual(_bytes))
        {
            return Name;
        }

        return mapped.TryGetValue(stored, out var other) ? other : encoding.GetString(stored);
    }

    public void Inform(string name)
    {
        // A reader of anything but bytes has the name as a string already.
    }
}
