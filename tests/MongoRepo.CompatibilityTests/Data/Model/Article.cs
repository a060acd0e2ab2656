namespace ReleasedUser.Data;

[Document("articles")]
public sealed record Article(string Id, string Title)
{
    [Version]
    public long? Revision { get; init; }

    [CreatedDate]
    public DateTime Created { get; init; }

    [CreatedBy]
    public string? Author { get; init; }

    [LastModifiedDate]
    public DateTimeOffset Modified { get; init; }

    [LastModifiedBy]
    public string? Editor { get; init; }
}
