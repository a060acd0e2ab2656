using System.Linq.Expressions;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoDB.Driver.Linq;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.Linq.Stages;

namespace MongoRepo.Operations.Linq.Expressions;

/// <summary>
/// The operators that bring in a second collection. The driver would map that one by its own class maps, so its
/// stages are made here, and name it by an alias that <see cref="InnerSides"/> resolves.
/// </summary>
internal sealed class Joins(QueryRewriter rewriter)
{
    private readonly QueryOperators _operators = new(rewriter);

    private StoredForms Forms => rewriter.Forms;

    /// <summary>
    /// Pairs each row with its key, has the server swap the key for its matches, and projects the pair.
    /// </summary>
    public Expression? Join(MethodCallExpression call)
    {
        if (call.Arguments is not [var outer, var given, _, _, _] || InnerOf(given) is not { } inner)
        {
            return null;
        }

        var (outerKey, innerKey, result) = (Lambda(2), Lambda(3), Lambda(4));
        var source = rewriter.Visit(outer)!;
        var local = Forms.Of(source).Items;
        var key = rewriter.Body(outerKey, [local], takesRows: true, filters: false);
        var keyed = Expression.New(
            PairOf(outerKey.Parameters[0].Type, key.Type).GetConstructors()[0], outerKey.Parameters[0], key);
        source = Select(source, Expression.Lambda(keyed, outerKey.Parameters));

        var (side, foreign) = Translate(inner);
        if (!side.Stages.All(stage => stage.Contains("$match")))
        {
            throw new ExpressionNotSupportedException(
                call, "the inner side of a join takes only Where and OfType. Apply other operators after the join");
        }

        var field =
            Expression.Lambda(rewriter.Body(innerKey, [foreign], takesRows: true, filters: false), innerKey.Parameters);
        if (!rewriter.IsFieldOfRow(field.Body))
        {
            throw new ExpressionNotSupportedException(
                innerKey, "the inner key of a join must be one member. Join on that, and test the rest with Where");
        }

        var (isGroup, matches) = (call.Method.Name == nameof(Queryable.GroupJoin), result.Parameters[1].Type);
        var join = new JoinPlan(side, field, isGroup, KeepsUnmatched: call.Method.Name != nameof(Queryable.Join));
        var pair = Expression.Parameter(PairOf(outerKey.Parameters[0].Type, matches), "pair");
        var stage = Generic.Create<IPipelineStageDefinition>(
            typeof(JoinStage<,,>), [keyed.Type, innerKey.Parameters[0].Type, pair.Type], join, rewriter.Scope);

        var members = new Dictionary<string, StoredForm>
        {
            ["Key"] = local,
            ["Value"] = isGroup ? StoredForm.Sequence(matches, foreign) : foreign,
        };
        var pairs =
            _operators.Rows(QueryOperators.Append(source, stage), StoredForm.Unknown with { Members = members });
        var row = Substitution.Apply(result, Expression.Property(pair, "Key"), Expression.Property(pair, "Value"));
        return _operators.Projection(Select(pairs, Expression.Lambda(
            typeof(Func<,>).MakeGenericType(pair.Type, result.ReturnType), row, pair)), pairs);

        LambdaExpression Lambda(int index) => MethodCalls.LambdaIn(call.Arguments[index])!;
    }

    public Expression? Concat(MethodCallExpression call)
    {
        if (call.Arguments is not [var first, var given] || InnerOf(given) is not { } second)
        {
            return null;
        }

        var source = rewriter.Visit(first)!;
        var (side, rows) = Translate(second);
        var own = Forms.Of(source).Items;
        if ((own.Members, rows.Members) is (null, not null) or (not null, null)
            && (own.Members is null ? own : rows).Serializer is IDocumentSerializer or IEntitySerializer)
        {
            throw new ExpressionNotSupportedException(
                call, "one side makes its rows with 'new', and the other has them as stored. Make both with 'new'");
        }

        if (DifferInIds(own, rows))
        {
            var outer = rewriter.Creations.PassIdsAsText;
            rewriter.Creations.PassIdsAsText = true;
            source = WithIdsAsText(rewriter.Visit(first)!);
            (side, _) = Translate(second, WithIdsAsText);
            rewriter.Creations.PassIdsAsText = outer;
        }

        var type = QueryOperators.RowOf(source);
        if (type != QueryOperators.RowOf(call))
        {
            type = QueryOperators.RowOf(call);
            var wider = rewriter.Scope.RowsOf(type, Forms.Of(source).Items.Serializer);
            source = _operators.Rows(QueryOperators.As(source, wider), new(wider));
        }

        var all =
            QueryOperators.Append(source, Generic.Create<IPipelineStageDefinition>(typeof(UnionStage<>), [type], side));
        all = call.Method.Name == nameof(Queryable.Union)
            ? Expression.Call(typeof(Queryable), nameof(Queryable.Distinct), [type], all)
            : all;
        return Forms.Note(all, Forms.Of(source));
    }

    /// <summary>The driver takes only collections of its own, so ours goes in as a list of documents.</summary>
    public Expression? Lookup(MethodCallExpression call)
    {
        var from = call.Arguments[1];
        if (!rewriter.IsLocal(from) || LocalValues.Evaluate(from) is not ILinqCollection named)
        {
            return null;
        }

        var source = rewriter.Visit(call.Arguments[0])!;
        var (alias, rows) = rewriter.Scope.InnerSides.Add(named.Collection);
        var aliased = Generic.Create<IBsonSerializer>(typeof(AliasSerializer<>), [rows.ValueType], alias, rows);
        var documents = Expression.Lambda(
            Markers.Constant(Expression.Constant(null, aliased.ValueType), aliased),
            Expression.Parameter(call.Method.GetGenericArguments()[0], "local"));
        var ofDocuments = Expression.Call(
            typeof(MongoQueryable),
            nameof(MongoQueryable.Lookup),
            call.Method.GetGenericArguments(),
            [source, Expression.Quote(documents), .. call.Arguments.Skip(2)]);
        var lookup = (MethodCallExpression)rewriter.Calls.Operator(ofDocuments, [source]);
        if (lookup.Arguments.Count < 4 || MethodCalls.LambdaIn(lookup.Arguments[2]) is not { } key
            || !Forms.Of(key.Body).IsStringId)
        {
            return lookup;
        }

        var marked = Expression.Quote(Expression.Lambda(key.Type, rewriter.Ids.ItemsAsText(key.Body), key.Parameters));
        var arguments = lookup.Arguments.Select((argument, index) => index == 2 ? marked : argument);
        return Forms.Note(lookup.Update(null, arguments), Forms.Of(lookup));
    }

    private static Type PairOf(Type key, Type value) => typeof(KeyValuePair<,>).MakeGenericType(key, value);

    private static MethodCallExpression Select(Expression source, LambdaExpression selector) => Expression.Call(
        typeof(Queryable),
        nameof(Queryable.Select),
        [selector.Parameters[0].Type, selector.ReturnType],
        source,
        selector);

    private static bool DifferInIds(StoredForm one, StoredForm other) => one.Members is { } members
        ? members.Any(member => DifferInIds(member.Value, other.Member(member.Key)))
        : (one.IsStringId || other.IsStringId) && !Equals(one.Serializer, other.Serializer);

    // Within a lambda, the other query is still a variable.
    private Expression? InnerOf(Expression given)
    {
        var query = rewriter.IsLocal(given) && LocalValues.Evaluate(given) is IQueryable captured
            ? rewriter.Prepare(captured.Expression)
            : given;
        return QueryScope.IsOurs(query) ? query : null;
    }

    private Expression WithIdsAsText(Expression query)
    {
        var id = Expression.Parameter(typeof(string), "id");
        return Forms.Of(query).Items.IsStringId
            ? _operators.Rows(
                Select(query, Expression.Lambda(StringIds.Converted(id), id)), StoredForm.Computed(id.Type))
            : query;
    }

    private (InnerQuery Side, StoredForm Rows) Translate(Expression inner, Func<Expression, Expression>? adapt = null)
    {
        var rows = StoredForm.Unknown;
        var side = rewriter.Scope.TranslateInner(inner, () =>
        {
            var query = rewriter.Visit(inner)!;
            query = adapt?.Invoke(query) ?? query;
            rows = Forms.Of(query).Items;
            return query;
        });
        return (side, rows);
    }
}
