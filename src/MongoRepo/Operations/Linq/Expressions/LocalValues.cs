using System.Linq.Expressions;
using MongoDB.Driver;
using MongoRepo.Mapping.Serializers;
using ExpressionVisitor = System.Linq.Expressions.ExpressionVisitor;

namespace MongoRepo.Operations.Linq.Expressions;

/// <summary>
/// Finds the parts of a query that read no document. None is evaluated here: the driver does that, and skips those
/// that a condition before them rules out.
/// </summary>
internal sealed class LocalValues : ExpressionVisitor
{
    private readonly HashSet<Expression> _local = [];

    // Of the part that is being visited: the parameters that it takes from outside, and what else it holds.
    private HashSet<ParameterExpression> _free = [];
    private bool _needsServer;
    private bool _hasLambda;

    public bool Contains(Expression part) =>
        _local.Contains(part) || part is ConstantExpression { Value: not IQueryable };

    public static object? Evaluate(Expression value) => value is ConstantExpression constant
        ? constant.Value
        : Expression.Lambda<Func<object?>>(Expression.Convert(value, typeof(object)))
            .Compile(preferInterpretation: true)();

    public override Expression? Visit(Expression? node)
    {
        if (node is null)
        {
            return null;
        }

        var (free, needsServer, hasLambda) = (_free, _needsServer, _hasLambda);
        (_free, _needsServer, _hasLambda) = ([], false, false);
        var visited = base.Visit(node);
        var isLambda = visited is LambdaExpression or UnaryExpression { NodeType: ExpressionType.Quote };
        if (_free.Count == 0 && !_needsServer && !isLambda && !visited.Type.IsByRefLike)
        {
            visited = _hasLambda ? Deferred(visited) : visited;
            _local.Add(visited);
            _hasLambda = false;
        }

        free.UnionWith(_free);
        (_free, _needsServer, _hasLambda) = (free, needsServer || _needsServer, hasLambda || _hasLambda);
        return visited;
    }

    protected override Expression VisitParameter(ParameterExpression node)
    {
        _free.Add(node);
        return node;
    }

    protected override Expression VisitConstant(ConstantExpression node)
    {
        _needsServer |= node.Value is IQueryable;
        return node;
    }

    protected override Expression VisitLambda<T>(Expression<T> node)
    {
        var body = Visit(node.Body)!;
        _free.ExceptWith(node.Parameters);
        _hasLambda = true;
        return node.Update(body, node.Parameters);
    }

    protected override Expression VisitMethodCall(MethodCallExpression node)
    {
        var owner = node.Method.DeclaringType!;
        _needsServer |= node.Method.IsStatic && owner.Assembly == typeof(Mql).Assembly && owner.IsAbstract
            && (owner == typeof(Mql) || owner.Namespace == typeof(MongoDB.Driver.Linq.LinqExtensions).Namespace
                || owner.Name is "DateTimeExtensions" or "StringExtensions");
        return base.VisitMethodCall(WithoutSpans(node));
    }

    // The driver would send a lambda over the application's own objects to the server, and map their class for it.
    private static InvocationExpression Deferred(Expression value)
    {
        var evaluate = Expression.Lambda(value).Compile(preferInterpretation: true);
        return Expression.Invoke(Expression.Constant(evaluate));
    }

    // For an array, C# picks the Contains and the SequenceEqual of spans.
    private static MethodCallExpression WithoutSpans(MethodCallExpression call)
    {
        if (call.Method.DeclaringType != typeof(MemoryExtensions)
            || call.Method.Name is not (nameof(Enumerable.Contains) or nameof(Enumerable.SequenceEqual))
            || call.Arguments is not ([_, _] or [_, _, ConstantExpression { Value: null }]))
        {
            return call;
        }

        var operands = call.Arguments.Take(2).Select(operand => operand switch
        {
            MethodCallExpression { Type.IsByRefLike: true, Arguments: [var array] } => array,
            UnaryExpression { Type.IsByRefLike: true } conversion => conversion.Operand,
            _ => operand,
        }).ToArray();
        return operands[0].Type.IsArray && !operands[1].Type.IsByRefLike
            ? Expression.Call(
                typeof(Enumerable), call.Method.Name, [CollectionFactory.ItemTypeOf(operands[0].Type)!], operands)
            : call;
    }
}
