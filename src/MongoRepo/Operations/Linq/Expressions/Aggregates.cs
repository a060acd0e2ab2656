using System.Linq.Expressions;
using MongoDB.Bson;
using MongoRepo.Errors;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Linq.Expressions;

/// <summary>The operators that add up or order values, which the server does by their stored form.</summary>
internal sealed class Aggregates(QueryRewriter rewriter)
{
    /// <summary>
    /// The least or greatest of a query's values that may be null, as the first of them in order. The driver would
    /// take a null for the least, and throw where there are no rows; C# passes over nulls, and then gives null.
    /// </summary>
    public static MethodCallExpression AsFirstInOrder(MethodCallExpression call)
    {
        var selector = call.Arguments is [_, var last] ? MethodCalls.LambdaIn(last) : null;
        if (call.Method.DeclaringType != typeof(Queryable)
            || call.Method.Name is not (nameof(Queryable.Min) or nameof(Queryable.Max))
            || (selector is null && call.Arguments.Count > 1)
            || (call.Type != typeof(string) && call.Type.WithoutNullable() == call.Type))
        {
            return call;
        }

        var row = selector?.Parameters[0] ?? Expression.Parameter(call.Type, "row");
        var value = selector ?? Expression.Lambda(row, row);
        var hasValue = Expression.Lambda(Expression.NotEqual(value.Body, Expression.Constant(null, call.Type)), row);
        var order = call.Method.Name == nameof(Queryable.Min)
            ? nameof(Queryable.OrderBy)
            : nameof(Queryable.OrderByDescending);
        var rows = Expression.Call(typeof(Queryable), nameof(Queryable.Where), [row.Type], call.Arguments[0], hasValue);
        rows = Expression.Call(typeof(Queryable), order, [row.Type, call.Type], rows, value);
        rows = Expression.Call(typeof(Queryable), nameof(Queryable.Select), [row.Type, call.Type], rows, value);
        return Expression.Call(typeof(Queryable), nameof(Queryable.FirstOrDefault), [call.Type], rows);
    }

    /// <summary>Refuses a visited call whose values are stored in a form that would give another result.</summary>
    public void RequireFittingForm(MethodCallExpression call)
    {
        var adds = call.Method.Name is nameof(Enumerable.Sum) or nameof(Enumerable.Average);
        var picks = call.Method.Name is nameof(Enumerable.Min) or nameof(Enumerable.Max);
        var sorts = call.Method.Name is nameof(Enumerable.OrderBy) or nameof(Enumerable.OrderByDescending)
            or nameof(Enumerable.ThenBy) or nameof(Enumerable.ThenByDescending);
        if (!(adds || picks || sorts) || call.Method.DeclaringType?.Namespace != typeof(Enumerable).Namespace)
        {
            return;
        }

        var source = rewriter.Forms.Of(call.Arguments[0]);
        var selecting = call.Arguments is [MethodCallExpression { Method.Name: nameof(Enumerable.Select) } select]
            ? select
            : call;
        var value = MethodCalls.LambdaIn(selecting.Arguments[^1])?.Body;
        var uncast = value is null ? null : Comparisons.Unconverted(value);
        var stored = (uncast is null ? source.Items : rewriter.Forms.Of(uncast)).Serializer?.WithoutNullable();
        var isCastEnum = stored?.ValueType.IsEnum == true && value?.Type.WithoutNullable().IsEnum == false;
        if (stored?.Representation() == BsonType.String && (adds || isCastEnum))
        {
            rewriter.Scope.Refusal ??= $"The {stored.ValueType.Display()} is stored as text, so the server cannot " +
                $"take its {call.Method.Name} as a number. Do that in memory, or store it as a number.";
        }
        else if (Comparisons.IsOffsetArray(stored) && (picks || !source.HasStoredRows))
        {
            rewriter.Scope.Refusal ??= Comparisons.OffsetArrayRefusal;
        }
    }
}
