using MongoDB.Bson.Serialization.Attributes;

namespace ReleasedUser.Data;

public sealed record TextId(string Id, string Note);

public sealed record DriverObjectId(ObjectId Id);

public sealed record DeclaredObjectId([property: BsonRepresentation(BsonType.ObjectId)] string Id);

public sealed record GuidId(Guid Id);

public sealed record IntId(int Id);

public sealed record LongId(long Id);

public sealed record MarkedId([property: Id] string Code, int Size);

public sealed record Seat(string Row, int Number);

public sealed record CompositeId(Seat Id);

public readonly record struct TicketId(Guid Value);

public sealed record TypedId(TicketId Id);

[Document("generated_text")]
public sealed record GeneratedText(string Note, string? Id = null);

[Document("generated_object_id")]
public sealed record GeneratedObjectId(string Note, ObjectId Id = default);

[Document("generated_guid")]
public sealed record GeneratedGuid(string Note, Guid Id = default);
