using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Querying;

/// <summary>
/// Reads the values of one property. A collection gives each of its items; null and missing values are left out.
/// </summary>
internal sealed class ValueQuery(PropertyPath path, bool isDistinct, IBsonSerializer values)
{
    private const string Value = "value";

    /// <summary>Reads one row of the command.</summary>
    public IBsonSerializer Rows { get; } =
        Generic.Create<IBsonSerializer>(typeof(RowSerializer<>), [values.ValueType], path, values);

    public AggregateCommand Bind(FindCommand find, IReadOnlyList<SortKey> order)
    {
        List<BsonDocument> stages = [new("$match", find.Filter), .. Unwind(path)];
        stages.Add(new("$match", Filters.Compare(path.Field, "$ne", BsonNull.Value)));
        if (!isDistinct)
        {
            var projection = new BsonDocument("$project", new BsonDocument(Value, $"${path.Field}"));
            return AggregateCommand.Like(find, stages) with { LastStages = [projection] };
        }

        RequireOrder(order);
        var first = new BsonDocument("$first", $"${path.Field}");
        BsonValue key = OffsetKeys.IsComputed(path) ? OffsetArrays.Instant(path.Field) : $"${path.OrderField}";
        stages.Add(new("$group", new BsonDocument { { "_id", key }, { Value, first } }));
        var direction = order is [{ IsDescending: true }, ..] ? -1 : 1;
        return AggregateCommand.Like(find, stages) with { Sort = new("_id", direction) };
    }

    public void RequireOrder(IReadOnlyList<SortKey> order)
    {
        if (isDistinct && order.FirstOrDefault(key => key.Path != path).Path is { } other)
        {
            throw new ArgumentException($"Distinct values of {path} can be ordered only by it, not by {other}.");
        }
    }

    private static IEnumerable<BsonDocument> Unwind(PropertyPath? step) =>
        step is null ? []
        : step.Serializer.Items() is null && step.Serializer.ValueType != typeof(BsonValue) ? Unwind(step.Parent)
        : Unwind(step.Parent).Append(new BsonDocument("$unwind", $"${step.Field}"));

    private sealed class RowSerializer<T>(PropertyPath path, IBsonSerializer<T> values) : SerializerBase<T>
    {
        private readonly ValueCodec<T> _values = new(values);

        public override T Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
        {
            var reader = context.Reader;
            var value = default(T)!;
            reader.ReadStartDocument();
            while (reader.ReadBsonType() != BsonType.EndOfDocument)
            {
                if (MongoDB.Bson.IO.IBsonReaderExtensions.ReadName(reader) == Value)
                {
                    value = _values.Read(context, path.Field);
                }
                else
                {
                    reader.SkipValue();
                }
            }

            reader.ReadEndDocument();
            return value;
        }
    }
}
