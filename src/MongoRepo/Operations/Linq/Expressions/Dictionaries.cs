using System.Linq.Expressions;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Options;
using MongoDB.Driver;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Linq.Expressions;

/// <summary>Queries of a dictionary that is stored as a document, whose keys are the names of fields.</summary>
internal sealed class Dictionaries(QueryRewriter rewriter)
{
    /// <summary>
    /// An indexer or <c>ContainsKey</c> with a given key that is no string, or null for any other call.
    /// </summary>
    public Expression? Entry(MethodCallExpression call, Expression? dictionary)
    {
        if (call is not { Method.Name: "get_Item" or "ContainsKey", Arguments: [var key] } || key.Type == typeof(string)
            || !rewriter.IsLocal(key) || dictionary is null || SerializerOf(dictionary) is not { } pairs)
        {
            return null;
        }

        Func<object, string> text = value => BsonValues.From(pairs.KeySerializer, value).AsString;
        var name = Expression.Invoke(Expression.Constant(text), Expression.Convert(key, typeof(object)));
        var entry = Markers.Field(dictionary, name, pairs.ValueSerializer);
        return call.Method.Name == "get_Item"
            ? entry
            : Expression.Call(typeof(Mql), nameof(Mql.Exists), [entry.Type], entry);
    }

    /// <summary>
    /// The pairs as a list, or any other value as it is. The driver would test the document as an array.
    /// </summary>
    public Expression AsList(Expression value)
    {
        if (SerializerOf(value) is null)
        {
            return value;
        }

        var pair = Expression.Parameter(CollectionFactory.ItemTypeOf(value.Type)!, "pair");
        return Select(value, Expression.Lambda(pair, pair), rewriter.Forms.Of(value).Items);
    }

    /// <summary>The same for the values, where this is a dictionary's <c>Values</c>.</summary>
    public Expression ValuesAsList(Expression value)
    {
        if (value is not MemberExpression { Member.Name: "Values", Expression: { } owner }
            || SerializerOf(owner) is null)
        {
            return value;
        }

        var pair = Expression.Parameter(CollectionFactory.ItemTypeOf(owner.Type)!, "pair");
        var values = Expression.Lambda(Expression.Property(pair, "Value"), pair);
        return Select(AsList(owner), values, rewriter.Forms.Of(value).Items);
    }

    /// <summary>The <c>Count</c> of a dictionary, or null for any other member.</summary>
    public Expression? Count(MemberExpression member) =>
        member is { Member.Name: "Count", Expression: { } owner } && SerializerOf(owner) is not null
            ? Expression.Call(
                typeof(Enumerable),
                nameof(Enumerable.Count),
                [CollectionFactory.ItemTypeOf(owner.Type)!],
                AsList(owner))
            : null;

    private MethodCallExpression Select(Expression pairs, LambdaExpression part, StoredForm form)
    {
        var parts = Expression.Call(
            typeof(Enumerable), nameof(Enumerable.Select), [part.Parameters[0].Type, part.ReturnType], pairs, part);
        return rewriter.Forms.Note(parts, StoredForm.Sequence(parts.Type, form));
    }

    private IBsonDictionarySerializer? SerializerOf(Expression value) =>
        CollectionFactory.IsDictionary(value.Type) && !rewriter.IsLocal(value)
        && rewriter.Forms.Of(value).Serializer
            is IBsonDictionarySerializer { DictionaryRepresentation: DictionaryRepresentation.Document } pairs
            ? pairs
            : null;
}
