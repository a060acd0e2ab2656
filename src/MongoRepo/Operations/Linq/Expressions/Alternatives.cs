using System.Linq.Expressions;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Linq.Expressions;

/// <summary>
/// The two values of <c>?:</c> or <c>??</c>. The driver takes them only if their serializers are equal.
/// </summary>
internal sealed class Alternatives(QueryRewriter rewriter)
{
    private StoredForms Forms => rewriter.Forms;

    /// <param name="first">The value for a true test, or the one that may be null.</param>
    /// <param name="second">The other.</param>
    /// <param name="isDecided">Whether the test reads no document, so that the driver will keep only one.</param>
    public (Expression First, Expression Second, StoredForm Form) Rewrite(
        Expression first, Expression second, bool isDecided)
    {
        var (isFirstGiven, isSecondGiven) = (rewriter.IsLocal(first), rewriter.IsLocal(second));
        if (isFirstGiven != isSecondGiven && !isDecided)
        {
            // The driver stores the given value like the other.
            var read = rewriter.Ids.AsText(rewriter.Visit(isFirstGiven ? second : first)!);
            var form = read.Type == second.Type ? Forms.Of(read) : new(SerializerAs(Forms.Of(read), second.Type));
            var isOfNullable = first.Type != second.Type;
            return isFirstGiven
                ? (first, read, form)
                : (read, isOfNullable ? rewriter.Conform(second, form.Serializer) : second, form);
        }

        var (one, other) = (rewriter.Ids.AsText(rewriter.Value(first)), rewriter.Ids.AsText(rewriter.Value(second)));
        if (isSecondGiven || !(isFirstGiven || first is NewExpression or MemberInitExpression))
        {
            other = rewriter.Conform(other, SerializerAs(Forms.Of(one), other.Type));
        }
        else
        {
            one = rewriter.Conform(one, SerializerAs(Forms.Of(other), one.Type));
        }

        (one, other) = (AsOurCollection(one), AsOurCollection(other));
        var mayDiffer = isDecided && !Equals(Forms.Of(one).Serializer, Forms.Of(other).Serializer);
        return (one, other, mayDiffer ? StoredForm.Unknown : Forms.Of(other));
    }

    private static IBsonSerializer? SerializerAs(StoredForm form, Type type) =>
        form.Serializer?.ValueType == type ? form.Serializer : form.Serializer?.WithoutNullable();

    private Expression AsOurCollection(Expression value) =>
        value is MethodCallExpression { Method.DeclaringType.Name: not nameof(Mql) } or NewArrayExpression
        && !rewriter.MayRunOnClient && Forms.Of(value).Serializer is ICollectionSerializer items
            ? value.With(items)
            : value;
}
