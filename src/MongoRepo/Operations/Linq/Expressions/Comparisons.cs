using System.Linq.Expressions;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Errors;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Linq.Expressions;

/// <summary>Gives <c>==</c>, <c>&lt;</c> and their kin the meaning that they have in C#.</summary>
internal sealed class Comparisons(QueryRewriter rewriter)
{
    public const string OffsetArrayRefusal =
        "A DateTimeOffset that is stored as an array can be compared with a given value, and sorted before any " +
        "Select. Anything else would go by its local time. Do that in memory, or convert the documents.";

    public static bool IsOffsetArray(IBsonSerializer? stored) =>
        stored?.WithoutNullable() is DateTimeOffsetSerializer { Representation: BsonType.Array };

    public static Expression Unconverted(Expression value) =>
        value is UnaryExpression { NodeType: ExpressionType.Convert } cast ? Unconverted(cast.Operand) : value;

    public static bool IsComparison(BinaryExpression node) => node.NodeType is ExpressionType.Equal
        or ExpressionType.NotEqual or ExpressionType.LessThan or ExpressionType.LessThanOrEqual
        or ExpressionType.GreaterThan or ExpressionType.GreaterThanOrEqual;

    public Expression Rewrite(BinaryExpression node)
    {
        var isEquality = node.NodeType is ExpressionType.Equal or ExpressionType.NotEqual;
        if (isEquality && (IsNull(node.Left) || IsNull(node.Right)))
        {
            return NullTest(IsNull(node.Left) ? node.Right : node.Left, node.NodeType == ExpressionType.Equal);
        }

        var (left, right) = (rewriter.Visit(node.Left)!, rewriter.Visit(node.Right)!);
        var (kind, method) = (node.NodeType, node.Method);
        if (left.Type == typeof(string) && right.Type == typeof(string))
        {
            (left, right) = rewriter.Ids.ForEquality(left, right);
        }
        else if (HasInstant(left) && HasInstant(right))
        {
            (left, right, method) = (InstantOf(left), InstantOf(right), null);
        }

        if (isEquality)
        {
            // Only for ==, > and >= does the driver hand a constant the serializer of the other operand.
            return kind == ExpressionType.NotEqual && !QueryRewriter.IsPlain(left.Type) && node.Type == typeof(bool)
                ? Expression.Not(Expression.Equal(left, right))
                : Expression.MakeBinary(kind, left, right, node.IsLiftedToNull, method);
        }

        RequireOrder(left);
        RequireOrder(right);
        RefuseTwoOffsetArrays(left, right);
        var isLess = kind is ExpressionType.LessThan or ExpressionType.LessThanOrEqual;
        var range = isLess && !QueryRewriter.IsPlain(left.Type)
            ? Expression.MakeBinary(
                kind == ExpressionType.LessThan ? ExpressionType.GreaterThan : ExpressionType.GreaterThanOrEqual,
                right,
                left)
            : Expression.MakeBinary(kind, left, right, node.IsLiftedToNull, method);
        return isLess ? WithoutNulls(range, left, right) : WithoutNulls(range, right, left);
    }

    private static bool IsNull(Expression operand) => operand
        is ConstantExpression { Value: null } or UnaryExpression { Operand: ConstantExpression { Value: null } };

    private static MethodCallExpression InstantOf(Expression offset) =>
        Markers.Field(offset, EquivalentValues.InstantField, StoredForm.Computed(typeof(DateTime?)).Serializer!);

    private Expression NullTest(Expression operand, bool isNull)
    {
        if (operand is UnaryExpression { NodeType: ExpressionType.TypeAs } cast && rewriter.Casts.IsToSubtype(cast))
        {
            var isOfType = Expression.TypeIs(rewriter.Visit(cast.Operand)!, cast.Type);
            return isNull ? Expression.Not(isOfType) : isOfType;
        }

        return VisitedNullTest(rewriter.Visit(operand)!, isNull);
    }

    // To an aggregation expression, a missing field is not null.
    private Expression VisitedNullTest(Expression value, bool isNull)
    {
        if (value is not (ParameterExpression or UnaryExpression) && !rewriter.MayRunOnClient
            && (value is MemberExpression || !rewriter.IsInFilter)
            && rewriter.Forms.Of(value).Serializer is { } serializer && serializer.ValueType == value.Type)
        {
            value = Markers.Field(value, Markers.OrNull, serializer);
        }

        var nothing = Expression.Constant(null, value.Type);
        return isNull ? Expression.Equal(value, nothing)
            : QueryRewriter.IsPlain(value.Type) ? Expression.NotEqual(value, nothing)
            : Expression.Not(Expression.Equal(value, nothing));
    }

    // To an aggregation expression, null is less than any value. A query operator leaves it out, as C# does.
    private BinaryExpression WithoutNulls(BinaryExpression range, Expression lesser, Expression greater)
    {
        var value = Unconverted(lesser);
        var isQueryOperator = rewriter.IsInFilter && value is MemberExpression && rewriter.IsLocal(greater);
        return Nullable.GetUnderlyingType(value.Type) is null || rewriter.IsLocal(lesser) || isQueryOperator
            || range.Type != typeof(bool)
            ? range
            : Expression.AndAlso(VisitedNullTest(value, isNull: false), range);
    }

    private void RefuseTwoOffsetArrays(params Expression[] operands)
    {
        if (!operands.Any(rewriter.IsLocal)
            && operands.Any(operand => IsOffsetArray(rewriter.Forms.Of(Unconverted(operand)).Serializer)))
        {
            rewriter.Scope.Refusal ??= OffsetArrayRefusal;
        }
    }

    private bool HasInstant(Expression value) => value.Type.WithoutNullable() == typeof(DateTimeOffset)
        && !rewriter.IsLocal(value)
        && rewriter.Forms.Of(value).Serializer?.WithoutNullable()
            is DateTimeOffsetSerializer { Representation: BsonType.Document };

    public void RequireOrder(Expression operand)
    {
        var value = Unconverted(operand);
        var type = value.Type.WithoutNullable();
        var isNumber = Type.GetTypeCode(type) is >= TypeCode.SByte and <= TypeCode.Decimal || type == typeof(TimeSpan);
        if (isNumber && !rewriter.IsLocal(value)
            && rewriter.Forms.Of(value).Serializer?.WithoutNullable().Representation() == BsonType.String)
        {
            var name = (value as MemberExpression)?.Member.Name ?? "A compared value";
            rewriter.Scope.Refusal ??= $"{name} is stored as text, which does not have the order of " +
                $"{type.Display()}. Test for the values that you want, or store it as a number.";
        }
    }
}
