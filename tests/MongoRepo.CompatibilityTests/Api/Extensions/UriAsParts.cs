namespace ReleasedUser.Api.Extensions;

public sealed class UriAsParts : IMongoConverter<Uri>
{
    public BsonValue Write(Uri value, IMongoMapper mapper) => mapper.ToBson(new[] { value.Scheme, value.AbsolutePath });

    public Uri Read(BsonValue stored, IMongoMapper mapper) => new(string.Join(':', mapper.FromBson<string[]>(stored)));
}
