using System.Linq.Expressions;
using MongoDB.Driver.Linq;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Linq.Expressions;

/// <summary>The calls that are no operators of LINQ: the methods of strings, dates, lists and other values.</summary>
internal sealed class Functions(QueryRewriter rewriter)
{
    private StoredForms Forms => rewriter.Forms;

    public Expression Rewrite(MethodCallExpression call)
    {
        if (AsComparison(call) is { } comparison)
        {
            return rewriter.Visit(comparison)!;
        }

        // A test takes the form of a given value from its other operand, and may then become a query operator.
        var name = call.Method.Name;
        var isTest = name is nameof(Equals) or nameof(IComparable.CompareTo) or nameof(DateTime.Compare)
            or nameof(Enumerable.Contains) or nameof(Dictionary<,>.ContainsValue);
        var target = call.Object is null ? null : Target(call.Object, name, isTest);
        if (new Dictionaries(rewriter).Entry(call, target) is { } entry)
        {
            return entry;
        }

        var items = target is null ? StoredForm.Unknown : Forms.Of(target).Items;
        var arguments = call.Arguments.Select(argument => Argument(call, argument, items, isTest)).ToList();
        if (name == nameof(Equals) && target?.Type == typeof(string) && arguments is [var other]
            && other.Type == typeof(string))
        {
            (target, other) = rewriter.Ids.ForEquality(target, other);
            return call.Update(target, [other]);
        }

        if (name == nameof(IComparable.CompareTo))
        {
            new Comparisons(rewriter).RequireOrder(target!);
        }

        var visited = call.Update(
            target is null ? null : rewriter.Ids.AsText(target), arguments.Select(rewriter.Ids.AsText));
        if (name == "get_Item" && target is not null)
        {
            return CollectionFactory.IsDictionary(target.Type)
                ? Forms.Note(visited, items.Member("Value"))
                : Forms.Note(WithElementAt(visited), items);
        }

        var isOfContents = call.Method.DeclaringType is { IsGenericType: true } && call.Type != typeof(bool);
        return isOfContents ? Forms.Note(visited, StoredForm.Unknown) : rewriter.InUtc(visited);
    }

    // An enum's Equals takes an object, which the driver would store by a serializer of its own.
    private static BinaryExpression? AsComparison(MethodCallExpression call)
    {
        var operands = call.Arguments.Prepend(call.Object).OfType<Expression>()
            .Select(operand => operand is UnaryExpression { NodeType: ExpressionType.Convert } boxed
                && operand.Type == typeof(object) ? boxed.Operand : operand)
            .ToList();
        return call.Method.Name == nameof(Equals) && operands is [var left, var right]
            && left.Type.WithoutNullable() is var type && type == right.Type.WithoutNullable()
            && (type.IsEnum || type == typeof(Guid) || type == typeof(DateTimeOffset))
            ? Expression.Equal(Lifted(left, right.Type), Lifted(right, left.Type))
            : null;

        static Expression Lifted(Expression value, Type other) =>
            value.Type == other || other == other.WithoutNullable() ? value : Expression.Convert(value, other);
    }

    // The driver knows the indexer of IList only.
    private static MethodCallExpression WithElementAt(MethodCallExpression item) =>
        item.Method.DeclaringType!.IsMadeFrom(typeof(IReadOnlyList<>))
            ? Expression.Call(
                typeof(Enumerable), nameof(Enumerable.ElementAt), [item.Type], item.Object!, item.Arguments[0])
            : item;

    private Expression Target(Expression target, string method, bool isTest)
    {
        var item = CollectionFactory.IsDictionary(target.Type) ? null : CollectionFactory.ItemTypeOf(target.Type);
        var needsForm = target.Type == typeof(DateTime) ? !isTest : item is not null && method switch
        {
            "get_Item" => !QueryRewriter.IsPlain(item),
            nameof(List<>.Exists) => rewriter.IsMapped(item),
            _ => false,
        };
        var visited = needsForm ? rewriter.Value(target) : rewriter.Visit(target)!;
        return method == nameof(List<>.Exists) ? rewriter.Ids.ForEquality(visited) : visited;
    }

    private Expression Argument(MethodCallExpression call, Expression argument, StoredForm items, bool isTest)
    {
        if (argument is LambdaExpression lambda)
        {
            var body = rewriter.Body(lambda, [items], takesRows: false, filters: true);
            return Expression.Lambda(lambda.Type, body, lambda.Parameters);
        }

        if (isTest || !rewriter.IsLocal(argument))
        {
            return rewriter.Visit(argument)!;
        }

        var isOfDates = call.Method.DeclaringType == typeof(DateTime)
            || call.Method.DeclaringType?.Name == nameof(DateTimeExtensions);
        return QueryRewriter.Beside(argument, isOfDates ? StoredForm.Computed(typeof(DateTime)) : items);
    }
}
