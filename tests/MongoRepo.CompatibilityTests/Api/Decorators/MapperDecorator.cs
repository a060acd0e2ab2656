namespace ReleasedUser.Api.Decorators;

public sealed class MapperDecorator(IMongoMapper inner) : IMongoMapper
{
    public BsonValue ToBson<T>(T value) => inner.ToBson<T>(value);

    public T FromBson<T>(BsonValue stored) => inner.FromBson<T>(stored);

    public BsonDocument ToDocument<T>(T entity)
        where T : class => inner.ToDocument<T>(entity);

    public T FromDocument<T>(BsonDocument document)
        where T : class => inner.FromDocument<T>(document);
}
