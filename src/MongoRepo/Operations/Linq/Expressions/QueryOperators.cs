using System.Linq.Expressions;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoDB.Driver.Linq;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.Linq.Definitions;

namespace MongoRepo.Operations.Linq.Expressions;

/// <summary>The operators of a query that become stages, where they need more than their lambdas rewritten.</summary>
internal sealed class QueryOperators(QueryRewriter rewriter)
{
    private StoredForms Forms => rewriter.Forms;

    public static MethodCallExpression As(Expression source, IBsonSerializer rows) => Expression.Call(
        typeof(MongoQueryable), nameof(MongoQueryable.As), [RowOf(source), rows.ValueType], source, Markers.Of(rows));

    public static Type RowOf(Expression query) => CollectionFactory.ItemTypeOf(query.Type)!;

    public static MethodCallExpression Append(Expression source, IPipelineStageDefinition stage) => Expression.Call(
        typeof(MongoQueryable),
        nameof(MongoQueryable.AppendStage),
        [stage.InputType, stage.OutputType],
        source,
        Expression.Constant(
            stage, typeof(PipelineStageDefinition<,>).MakeGenericType(stage.InputType, stage.OutputType)),
        Expression.Constant(null, typeof(IBsonSerializer<>).MakeGenericType(stage.OutputType)));

    /// <summary>The rewritten call, or null where it is none of these.</summary>
    public Expression? Rewrite(MethodCallExpression call)
    {
        if (call.Method.DeclaringType != typeof(Queryable) && call.Method.DeclaringType != typeof(MongoQueryable))
        {
            return null;
        }

        var joins = new Joins(rewriter);
        return call.Method.Name switch
        {
            "Join" or "GroupJoin" or "LeftJoin" => joins.Join(call),
            "Concat" or "Union" => joins.Concat(call),
            "Lookup" => joins.Lookup(call),
            "Select" or "GroupBy" => Projection(call, rewriter.Visit(call.Arguments[0])!),
            "Contains" when call.Arguments is [var values, var value] && HasEquality(value.Type.WithoutNullable()) =>
                AnyEquals(values, value),
            nameof(MongoQueryable.As) => Reinterpret(call),
            nameof(MongoQueryable.AppendStage) => AppendStage(call),
            _ => null,
        };
    }

    public Expression Projection(MethodCallExpression call, Expression source)
    {
        var visited = (MethodCallExpression)rewriter.Calls.Operator(call, [source]);
        var form = Forms.Of(visited);
        if (!form.IsPipeline || MethodCalls.LambdaIn(visited.Arguments[^1]) is not { } result
            || result.ReturnType != RowOf(visited)
            || rewriter.Creations.AsRow(result.Body) is not var (row, serializer))
        {
            return visited;
        }

        var projection = Expression.Quote(Expression.Lambda(result.Type, row, result.Parameters));
        return Forms.Note(As(visited.Update(null, [.. visited.Arguments.SkipLast(1), projection]), serializer), form);
    }

    public Expression Rows(Expression query, StoredForm rows) =>
        Forms.Note(query, StoredForm.Sequence(query.Type, rows) with { IsPipeline = true });

    private static bool HasEquality(Type type) => type.IsEnum || type == typeof(Guid) || type == typeof(DateTimeOffset)
        || Type.GetTypeCode(type) != TypeCode.Object;

    // As a comparison, the value gets every form that its member may be stored in.
    private Expression AnyEquals(Expression source, Expression value)
    {
        var row = Expression.Parameter(value.Type, "row");
        var isValue = Expression.Lambda(Expression.Equal(row, value), row);
        return rewriter.Visit(Expression.Call(typeof(Queryable), nameof(Queryable.Any), [row.Type], source, isValue))!;
    }

    private Expression Reinterpret(MethodCallExpression call)
    {
        var source = rewriter.Visit(call.Arguments[0])!;
        var (from, to) = (Forms.Of(source).Items.Serializer, RowOf(call));
        var rows = LocalValues.Evaluate(call.Arguments[1]) as IBsonSerializer
            ?? (to == typeof(BsonDocument) ? MongoDB.Bson.Serialization.Serializers.BsonDocumentSerializer.Instance
                : rewriter.Scope.RowsOf(to, from));
        return Rows(As(source, rows), new(rows));
    }

    private Expression AppendStage(MethodCallExpression call)
    {
        var source = rewriter.Visit(call.Arguments[0])!;
        var stage =
            MappedStage.Create((IPipelineStageDefinition)LocalValues.Evaluate(call.Arguments[1])!, rewriter.Scope);
        var rows = LocalValues.Evaluate(call.Arguments[2]) as IBsonSerializer;
        if (rows is not null)
        {
            return Rows(As(Append(source, stage), rows), new(rows));
        }

        var input = Forms.Of(source).Items;
        var output = new StoredForm(() => input.Serializer is { } known
            ? stage.Render(known, rewriter.Mapping, rewriter.Scope.TranslationOptions).OutputSerializer
            : null);
        return Rows(Append(source, stage), output);
    }
}
