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
/// are empty, or what the class itself gives a new instance. One with a version says that it knows its document.
/// </summary>
internal sealed class IdOnlyTargets
{
    // An initializer may take today's date in any time zone.
    private static readonly TimeSpan AroundNow = TimeSpan.FromDays(2);

    // Two of each, since an initializer such as Guid.NewGuid() gives every instance another value.
    private readonly Dictionary<EntityModel, (BsonDocument One, BsonDocument Other)> _blanks = [];

    /// <param name="target">The target, drafted.</param>
    /// <param name="key">The member that the reference names it by, which may be another than its id.</param>
    public bool HoldsNothingElse(PendingWrite target, MemberModel? key)
    {
        var model = target.Model;
        if (model.Version?.ShowsStored(target.Entity) == true)
        {
            return false;
        }

        if (!_blanks.TryGetValue(model, out var blanks))
        {
            _blanks[model] = blanks = (Blank(target), Blank(target));
        }

        var type = model.Documents.Model;
        var computed = type.Fields.Where(member => type.Creator?.Fills(member) == false);
        var ignored = model.Stamps.Concat(computed).Append(model.Id.Member).Append(key).Select(it => it?.FieldName);
        var fields = BsonBytes.Decode(target.Drafted()).ExceptBy(ignored, field => field.Name);
        return AreBlank(fields, blanks.One, blanks.Other);
    }

    // A constructor may refuse to run without values. The members then have their types' defaults.
    private static BsonDocument Blank(PendingWrite like)
    {
        var encoded = Snapshot.TryEncode(() => Encode(Load()))
            ?? Snapshot.TryEncode(() => Encode(RuntimeHelpers.GetUninitializedObject(like.Model.Type)));
        return encoded is null ? [] : BsonBytes.Decode(encoded);

        object Load()
        {
            using var reader = new BsonDocumentReader([]);
            return like.Model.Documents.ReadExact(BsonDeserializationContext.CreateRoot(reader), typeField: null);
        }

        byte[] Encode(object blank) => new ReferenceWriter(like.Collection, blank, isDraft: true).Encode();
    }

    private static bool AreBlank(IEnumerable<BsonElement> fields, BsonDocument one, BsonDocument other) =>
        fields.All(field => IsBlank(
            field.Value, one.GetValue(field.Name, BsonNull.Value), other.GetValue(field.Name, BsonNull.Value)));

    private static bool IsBlank(BsonValue value, BsonValue one, BsonValue other) => (value, one, other) switch
    {
        (BsonNull or BsonString { Value: "" } or BsonArray { Count: 0 }, _, _) => true,
        (BsonDocument fields, _, _) => AreBlank(fields, one as BsonDocument ?? [], other as BsonDocument ?? []),
        (BsonDateTime date, BsonDateTime initial, _) when IsAroundNow(initial) => IsAroundNow(date),
        _ => value.Equals(one) || !one.Equals(other),
    };

    private static bool IsAroundNow(BsonDateTime date) =>
        date.IsValidDateTime && (date.ToUniversalTime() - DateTime.UtcNow).Duration() < AroundNow;
}
