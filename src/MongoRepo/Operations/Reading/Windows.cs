using MongoDB.Bson;
using MongoDB.Bson.IO;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Reading;

/// <summary>Reads the rows after a <see cref="ScrollPosition"/>.</summary>
internal static class Windows
{
    public static async ValueTask<Window<T>> ReadWindow<T>(
        this ResultReader<T> reader,
        FindCommand command,
        ScrollPosition? position,
        Call call)
    {
        var size =
            command.Limit ?? throw new ArgumentException("A Window needs a size. Pass a Limit that is not null.");
        PageRequest.RequireSize(size, "limit");
        position ??= ScrollPosition.Start;
        var order = command.WithTieBreak().Sort!;
        if (position.Keys.Count > 0 && position.Order != order)
        {
            throw new ArgumentException(
                "The scroll position comes from a query with another order. Keep the order while you scroll, or " +
                "begin again at ScrollPosition.Start.",
                nameof(position));
        }

        var after = position.Keys.Count == 0 ? [] : Keyset.After(order, position.Keys);
        var window = command with
        {
            Filter = Filters.And(command.Filter, after),
            Sort = order,
            Limit = size + 1,
            Projection = command.GivesWholeDocuments ? command.Projection : WithKeys(command.Projection!, order),
        };
        var keyed =
            new ResultReader<KeyedRow<T>>(reader.Collection, new KeyedRowSerializer<T>(reader.Serializer, order));
        var rows = await keyed.ReadAll(window, call).ConfigureAwait(false);

        var shown = rows.GetRange(0, Math.Min(rows.Count, size));
        var next = shown.Count == 0 ? position : ScrollPosition.After(order, shown[^1].Keys);
        return new Window<T>(shown.ConvertAll(row => row.Item), hasNext: rows.Count > size, next);
    }

    // A position is made of the row's keys, so they are fetched whichever fields were asked for.
    private static BsonDocument WithKeys(BsonDocument fields, BsonDocument order)
    {
        var shown = fields.Where(field => field.Value.ToBoolean()).ToList();
        if (shown.Count == 0)
        {
            return new BsonDocument(fields.Where(field => !order.Names.Any(key => Overlap(field.Name, key))));
        }

        var all = shown.Concat(order.Names.Select(key => new BsonElement(key, 1))).DistinctBy(it => it.Name).ToList();
        return new BsonDocument(all.Where(field => !all.Exists(other => IsBelow(field.Name, other.Name))));

        static bool IsBelow(string path, string other) => path.StartsWith($"{other}.", StringComparison.Ordinal);

        static bool Overlap(string one, string other) => one == other || IsBelow(one, other) || IsBelow(other, one);
    }

    private readonly record struct KeyedRow<T>(T Item, BsonArray Keys);

    /// <summary>
    /// Takes the keys as they are stored: a missing field sorts as null, whatever its member's default.
    /// </summary>
    private sealed class KeyedRowSerializer<T>(IBsonSerializer<T> items, BsonDocument order)
        : SerializerBase<KeyedRow<T>>
    {
        private readonly string[][] _paths = [.. order.Names.Select(name => name.Split('.'))];

        public override KeyedRow<T> Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
        {
            var keys = new BsonArray(_paths.Select(path => Peek(context.Reader, path)));
            return new KeyedRow<T>(items.Deserialize(context), keys);
        }

        private static BsonValue Peek(IBsonReader reader, string[] path)
        {
            var start = reader.GetBookmark();
            var key = path.All(step => Enter(reader, step)) ? BsonValues.Read(reader) : BsonNull.Value;
            reader.ReturnToBookmark(start);
            return key;
        }

        private static bool Enter(IBsonReader reader, string field)
        {
            if (reader.GetCurrentBsonType() != BsonType.Document)
            {
                return false;
            }

            reader.ReadStartDocument();
            return reader.FindElement(field);
        }
    }
}
