using System.Linq.Expressions;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Options;
using MongoDB.Bson.Serialization.Serializers;
using MongoDB.Driver;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Linq.Expressions;

/// <summary>The forms of the rewritten parts of one query. What was not noted follows from its operands.</summary>
internal sealed class StoredForms
{
    private readonly Dictionary<Expression, StoredForm> _noted = [];

    public TExpression Note<TExpression>(TExpression expression, StoredForm form)
        where TExpression : Expression
    {
        _noted[expression] = form;
        return expression;
    }

    public StoredForm Of(Expression expression) => _noted.GetValueOrDefault(expression) ?? expression switch
    {
        ParameterExpression => StoredForm.Unknown,
        MemberExpression { Expression: { } owner } member => OfMember(owner, member),
        UnaryExpression { NodeType: ExpressionType.Convert or ExpressionType.ConvertChecked } cast => OfCast(cast),
        BinaryExpression { NodeType: ExpressionType.ArrayIndex } item => Of(item.Left).Items,
        MethodCallExpression { Method.Name: nameof(Mql.Field) or nameof(Mql.Constant) } call
            when call.Arguments[^1] is ConstantExpression { Value: IBsonSerializer named } => new(named),
        _ => StoredForm.Computed(expression.Type),
    };

    private StoredForm OfMember(Expression owner, MemberExpression member)
    {
        var (form, name) = (Of(owner), member.Member.Name);
        var isOfFramework = member.Member.DeclaringType!.Namespace?.StartsWith("System", StringComparison.Ordinal);
        return (isOfFramework, name) switch
        {
            (true, "Value") when Nullable.GetUnderlyingType(owner.Type) is not null =>
                new(form.Serializer?.WithoutNullable()),
            (true, "Keys" or "Values") => StoredForm.Sequence(member.Type, form.Items.Member(name[..^1])),
            (true, "DayOfWeek") => new(new EnumSerializer<DayOfWeek>(BsonType.Int32)),
            (true, "TimeOfDay") => new(new TimeSpanSerializer(BsonType.Int64, TimeSpanUnits.Milliseconds)),
            (true, "Count" or "Length" or "HasValue") => StoredForm.Computed(member.Type),
            _ when owner.Type == typeof(DateTime) => StoredForm.Computed(member.Type),
            _ => form.Member(name),
        };
    }

    private StoredForm OfCast(UnaryExpression cast)
    {
        var (from, to, form) = (cast.Operand.Type, cast.Type, Of(cast.Operand));
        if (from.WithoutNullable() == to.WithoutNullable())
        {
            return from == to ? form : new(() => form.Serializer?.WithoutNullable() is not { } value ? null
                : to == value.ValueType ? value
                : NullableSerializer.Create(value));
        }

        if (from.IsAssignableTo(to))
        {
            return CollectionFactory.ItemTypeOf(to) is null ? StoredForm.Unknown : StoredForm.Sequence(to, form.Items);
        }

        // The number of an enum is still stored as the enum is.
        var isName = from.WithoutNullable().IsEnum
            && form.Serializer?.WithoutNullable().Representation() is not (BsonType.Int32 or BsonType.Int64);
        return isName ? StoredForm.Unknown : StoredForm.Computed(to);
    }
}
