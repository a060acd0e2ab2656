using System.Linq.Expressions;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping;
using MongoRepo.Mapping.References;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Linq.Expressions;

/// <summary>
/// Makes a string that is stored as an ObjectId behave as text. One that is only passed on, sorted or grouped by
/// stays as it is stored, and so keeps its index.
/// </summary>
internal sealed class StringIds(QueryRewriter rewriter)
{
    /// <summary>
    /// For a function of text. A pattern needs <c>$expr</c>, which no test of an array's item can hold.
    /// </summary>
    public Expression AsText(Expression value) => !IsId(value) ? value
        : rewriter.IsFieldOfRow(value) ? Marked(value)
        : Converted(value);

    /// <summary>For a test of equality with the application's values.</summary>
    public Expression ForEquality(Expression value)
    {
        if (rewriter.IsLocal(value))
        {
            return value;
        }

        var form = rewriter.Forms.Of(value);
        if (value.Type == typeof(string))
        {
            return !form.IsStringId || form.Serializer is ComparedIdSerializer || IsWidenedByPath(value) ? value
                : value is ParameterExpression && !rewriter.IsFieldOfRow(value) ? Converted(value)
                : IsAlwaysObjectId(form) ? value.With(ComparedIdSerializer.Instance)
                : Marked(value);
        }

        return HoldsStrings(value) && IsAlwaysObjectId(form.Items)
            ? value.With(Generic.Create<IBsonSerializer>(
                typeof(CollectionSerializer<,>), [value.Type, typeof(string)], ComparedIdSerializer.Instance))
            : value;
    }

    public (Expression Left, Expression Right) ForEquality(Expression left, Expression right)
    {
        if (rewriter.IsLocal(left) || rewriter.IsLocal(right))
        {
            return (ForEquality(left), ForEquality(right));
        }

        return AreAllObjectIds(left, right) ? (left, right) : (ItemsAsText(left), ItemsAsText(right));
    }

    /// <summary>Whether strings, or lists of them, can be compared as they are stored.</summary>
    public bool AreAllObjectIds(params Expression[] values) => values.All(value =>
        rewriter.Forms.Of(value) is var form && IsAlwaysObjectId(value.Type == typeof(string) ? form : form.Items));

    /// <summary>A string id, or each one in a list, as text.</summary>
    public Expression ItemsAsText(Expression value)
    {
        if (rewriter.IsLocal(value) || !HoldsStrings(value) || !rewriter.Forms.Of(value).Items.IsStringId)
        {
            return IsId(value) ? Marked(value) : value;
        }

        var id = Expression.Parameter(typeof(string), "id");
        var text = Expression.Lambda(Converted(id), id);
        var texts = Expression.Call(typeof(Enumerable), nameof(Enumerable.Select), [id.Type, id.Type], value, text);
        return rewriter.Forms.Note(texts, StoredForm.Sequence(texts.Type, StoredForm.Computed(typeof(string))));
    }

    public static Expression Converted(Expression id) => Expression.Call(id, nameof(ToString), []);

    private static bool HoldsStrings(Expression value) => value.Type.IsAssignableTo(typeof(IEnumerable<string>));

    private static bool IsAlwaysObjectId(StoredForm form) =>
        form.Serializer is ComparedIdSerializer or StringSerializer { Representation: BsonType.ObjectId };

    private static MethodCallExpression Marked(Expression id) =>
        Markers.Field(id, Markers.Text, StringSerializer.Instance);

    // In a filter, the id of a reference may be the very item of an array, which has no name to put a marker after.
    private bool IsWidenedByPath(Expression id) => rewriter.IsInFilter
        && id is MemberExpression { Expression: { } owner } && !rewriter.IsFieldOfRow(id)
        && rewriter.Forms.Of(owner).Serializer is IReferenceSerializer;

    private bool IsId(Expression value) =>
        value.Type == typeof(string) && !rewriter.IsLocal(value) && rewriter.Forms.Of(value).IsStringId;
}
