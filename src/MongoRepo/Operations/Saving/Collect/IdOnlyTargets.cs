using System.Reflection;
using System.Runtime.CompilerServices;
using MongoDB.Bson;
using MongoDB.Bson.IO;
using MongoDB.Bson.Serialization;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Encoded;
using MongoRepo.Mapping.Instances;
using MongoRepo.Operations.References;

namespace MongoRepo.Operations.Saving.Collect;

/// <summary>
/// Recognises a target that only names its document, as <c>{ "id": "s1" }</c> in a request does. Its other members
/// are empty, or what the class itself gives an instance that is made from that id.
/// </summary>
internal static class IdOnlyTargets
{
    // An initializer may read the clock, as a date or as a count of seconds or less, and has done so a moment ago.
    private const double SmallestClockReading = 1e9;
    private const double ClockTolerance = 1e-4;
    private static readonly TimeSpan DateTolerance = TimeSpan.FromHours(25);

    /// <param name="target">The target.</param>
    /// <param name="key">The member that the reference names it by, which may be another than its id.</param>
    public static bool HoldsNothingElse(PendingWrite target, MemberModel? key)
    {
        // One with a version says that it knows its document.
        var model = target.Model;
        if (model.Version?.ShowsStored(target.Entity) == true)
        {
            return false;
        }

        var (type, document) = (model.Documents.Model, BsonBytes.Decode(target.Drafted()));
        var computed = type.Fields.Where(member => type.Creator?.Fills(member) == false);
        var ignored = model.Stamps.Concat(computed).Append(model.Id.Member).Append(key).Select(it => it?.FieldName)
            .Concat(model.ShardKey?.Match(document).Names ?? []);
        var fields = document.ExceptBy(ignored, field => field.Name).ToList();

        // A constructor may refuse to run without values. The members then have their types' defaults.
        var blanks = WaysToMake(target).Select(make => Twice(make, target)).Where(pair => pair is not null)
            .DefaultIfEmpty(Twice(() => RuntimeHelpers.GetUninitializedObject(model.Type), target));
        return blanks.Any(pair => pair is var (one, other) && AreBlank(fields, one, other));
    }

    private static IEnumerable<Func<object>> WaysToMake(PendingWrite like)
    {
        var (model, id) = (like.Model, like.Model.Id.Member);
        yield return () =>
        {
            using var reader = new BsonDocumentReader(new BsonDocument("_id", like.StoredId));
            return model.Documents.ReadExact(BsonDeserializationContext.CreateRoot(reader), typeField: null);
        };

        // A serializer of requests may pass a constructor null and 0, whatever its parameters' own defaults.
        foreach (var constructor in model.Type.GetConstructors())
        {
            var arguments = Array.ConvertAll(constructor.GetParameters(), parameter =>
                id.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase) ? id.GetValue(like.Entity) : null);
            yield return () => constructor.Invoke(BindingFlags.DoNotWrapExceptions, null, arguments, null);
        }
    }

    // An initializer such as Guid.NewGuid() gives every instance another value.
    private static (BsonDocument One, BsonDocument Other)? Twice(Func<object> make, PendingWrite like) =>
        Encode(make, like) is { } one && Encode(make, like) is { } other ? (one, other) : null;

    private static BsonDocument? Encode(Func<object> make, PendingWrite like) =>
        Snapshot.TryEncode(() => new ReferenceWriter(like.Collection, make(), isDraft: true).Encode()) is { } encoded
            ? BsonBytes.Decode(encoded)
            : null;

    private static bool AreBlank(IEnumerable<BsonElement> fields, BsonDocument one, BsonDocument other) =>
        fields.All(field => IsBlank(
            field.Value, one.GetValue(field.Name, BsonNull.Value), other.GetValue(field.Name, BsonNull.Value)));

    private static bool IsBlank(BsonValue value, BsonValue one, BsonValue other) => (value, one) switch
    {
        (BsonNull or BsonString { Value: "" } or BsonArray { Count: 0 }, _) => true,
        (BsonDocument fields, _) => AreBlank(fields, one as BsonDocument ?? [], other as BsonDocument ?? []),
        (BsonDateTime date, BsonDateTime initial) =>
            Math.Abs(date.MillisecondsSinceEpoch - initial.MillisecondsSinceEpoch) < DateTolerance.TotalMilliseconds,
        ({ IsNumeric: true }, { IsNumeric: true }) when one.ToDouble() > SmallestClockReading =>
            Math.Abs((value.ToDouble() / one.ToDouble()) - 1) < ClockTolerance,
        _ => value.Equals(one) || !one.Equals(other),
    };
}
