using System.Linq.Expressions;

namespace MongoRepo.Operations.Linq.Expressions;

/// <summary>A lambda's body, with expressions in place of its parameters.</summary>
internal sealed class Substitution(Dictionary<ParameterExpression, Expression> values) : ExpressionVisitor
{
    public static Expression Apply(LambdaExpression lambda, params Expression[] arguments) =>
        new Substitution(lambda.Parameters.Zip(arguments).ToDictionary()).Visit(lambda.Body);

    protected override Expression VisitParameter(ParameterExpression node) => values.GetValueOrDefault(node, node);
}
