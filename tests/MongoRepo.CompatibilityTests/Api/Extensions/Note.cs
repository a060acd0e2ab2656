namespace ReleasedUser.Api.Extensions;

[Document("notes")]
public sealed class Note
{
    public int Id { get; set; }

    [Converter(typeof(UriAsParts))]
    public Uri? Link { get; set; }

    [CreatedBy]
    public string? Author { get; set; }
}
