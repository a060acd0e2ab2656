namespace ReleasedUser.Data;

/// <summary>Seeded from a file that has no ids, as are the next two.</summary>
[Document("towns")]
public sealed record Town(string Name, decimal Area, Status Status, Size Size, string? Id = null);

[Document("tags")]
public sealed record Tag(string Name, Guid Id = default);

[Document("labels")]
public sealed record Label(string Name, ObjectId Id = default);
