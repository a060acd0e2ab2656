using System.Linq.Expressions;

namespace MongoRepo;

/// <summary>Reads a lambda as the dotted path of the property that it gives.</summary>
internal static class LambdaPaths
{
    public static string Of(LambdaExpression property)
    {
        ArgumentNullException.ThrowIfNull(property);
        var names = new Stack<string>();
        var step = WithoutCasts(property.Body);
        while (step is MemberExpression { Expression: { } owner } access)
        {
            var unwrapsNullable = Nullable.GetUnderlyingType(owner.Type) is not null && access.Member.Name == "Value";
            if (!unwrapsNullable)
            {
                names.Push(access.Member.Name);
            }

            step = WithoutCasts(owner);
        }

        if (step != property.Parameters[0] || names.Count == 0)
        {
            throw new ArgumentException(
                "A sort takes a property, such as person => person.Address.City. For anything else, use AsQueryable.",
                nameof(property));
        }

        return string.Join('.', names);
    }

    // A conversion between value types, as from double to int, could change the order.
    private static Expression WithoutCasts(Expression step) =>
        step is UnaryExpression { NodeType: ExpressionType.Convert or ExpressionType.TypeAs, Method: null } cast
        && !cast.Type.IsValueType
            ? WithoutCasts(cast.Operand)
            : step;
}
