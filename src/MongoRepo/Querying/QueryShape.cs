using MongoDB.Bson;
using MongoRepo.Mapping;
using MongoRepo.Operations.Reading;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Querying;

/// <summary>A query's order and limit: what the method declares, and what its special parameters add to that.</summary>
internal sealed class QueryShape(EntityModel entity, Signature signature, IReadOnlyList<SortKey> order, int? limit)
{
    private readonly BsonDocument? _order = SortKeys.Render(order);
    private readonly int? _sort = signature.IndexOf(Special.Sort);
    private readonly int? _page = signature.IndexOf(Special.PageRequest);
    private readonly int? _limit = signature.IndexOf(Special.Limit);
    private readonly int? _position = signature.IndexOf(Special.ScrollPosition);

    public bool IsPaged => _page is not null;

    public PageRequest Page(object?[] arguments)
    {
        var page = (PageRequest?)arguments[_page!.Value];
        ArgumentNullException.ThrowIfNull(page);
        return page;
    }

    public ScrollPosition? Position(object?[] arguments) => (ScrollPosition?)arguments[_position!.Value];

    public int? Limit(object?[] arguments) => _limit is { } index ? ((Limit?)arguments[index])?.Count : limit;

    /// <summary>The declared keys, then the caller's. A key in both takes the caller's direction.</summary>
    public IReadOnlyList<SortKey> Keys(object?[] arguments)
    {
        var given = SortKeys.Resolve(entity, Given(arguments)).ToList();
        var declared = order.Select(key => given.FirstOrDefault(it => it.Path.Field == key.Path.Field, key));
        return [.. declared, .. given];
    }

    public BsonDocument? Sort(object?[] arguments) =>
        _position is not null ? SortKeys.RenderForScrolling(Keys(arguments))
        : Given(arguments) is null ? _order
        : SortKeys.Render(Keys(arguments));

    public Sort? Given(object?[] arguments) =>
        IsPaged ? Page(arguments).Sort : _sort is { } index ? (Sort?)arguments[index] : null;
}
