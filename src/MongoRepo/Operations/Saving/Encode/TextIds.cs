using MongoDB.Bson;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Encoded;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Operations.Saving.Encode;

/// <summary>
/// An insert, and the save of a first version, are refused by the clash of two ids. An id that another application
/// has stored as text does not clash with its ObjectId, so such a write has to name it as text too.
/// </summary>
internal static class TextIds
{
    public static bool MayClash(PendingWrite write) =>
        write is { Model.Id.Member.Serializer: StringIdSerializer }
            and ({ Kind: WriteKind.Insert } or { Kind: WriteKind.Upsert, Model.Version: not null })
        && !write.HasGeneratedId() && write.StoredId.IsObjectId;

    // MongoRepo stores no new id in this form, so none of its writes can outdate the answer.
    public static async ValueTask Adopt(List<PendingWrite> writes, DocumentBuffer buffer, Call call)
    {
        foreach (var group in writes.Where(MayClash).GroupBy(write => write.Collection.OfAllTypes()))
        {
            var byText = group.ToLookup(write => (BsonValue)write.StoredId.ToString());
            foreach (var ids in IdLookup.Chunks(byText.Select(each => each.Key)))
            {
                var find = new FindCommand(Filters.In("_id", ids)).OnPrimary();
                foreach (var stored in await find.ReadIds(group.Key, call).ConfigureAwait(false))
                {
                    foreach (var write in byText[stored])
                    {
                        var document = write.Document.Decode().Set("_id", stored);
                        write.Document = buffer.Add(BsonDocumentSerializer.Instance, document);
                    }
                }
            }
        }
    }
}
