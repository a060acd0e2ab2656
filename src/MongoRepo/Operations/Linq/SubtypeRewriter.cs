using System.Linq.Expressions;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoDB.Driver.Linq;
using MongoRepo.Errors;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Linq;

/// <summary>
/// Where a lambda goes down to a subtype, the driver takes that subtype's serializer from its process-wide registry,
/// with other field names than ours. This names our serializer in the expression itself.
/// </summary>
internal sealed class SubtypeRewriter(EntityModel entity) : System.Linq.Expressions.ExpressionVisitor
{
    protected override Expression VisitMember(MemberExpression node)
    {
        if (node.Expression is UnaryExpression { NodeType: ExpressionType.Convert or ExpressionType.TypeAs } cast
            && cast.Type != cast.Operand.Type && cast.Type.IsAssignableTo(cast.Operand.Type)
            && ReadsDocument(cast.Operand) && IsMapped(cast.Type))
        {
            var isRoot = cast.Operand is ParameterExpression && cast.Type.IsAssignableTo(entity.RootType);
            var member = entity.Mapping.GetDocumentSerializer(cast.Type, isRoot).Model.Find(node.Member.Name)
                ?? throw new ExpressionNotSupportedException(node, $"{node.Member.Name} is not stored");
            return Expression.Call(
                typeof(Mql),
                nameof(Mql.Field),
                [cast.Operand.Type, node.Type],
                Visit(cast.Operand),
                Expression.Constant(member.FieldName),
                Constant(member.Serializer));
        }

        return base.VisitMember(node);
    }

    protected override Expression VisitMethodCall(MethodCallExpression node)
    {
        if (node.Method.Name != nameof(Queryable.OfType) || node.Arguments is not [var source]
            || node.Method.GetGenericArguments() is not [var subtype] || !IsMapped(subtype))
        {
            return base.VisitMethodCall(node);
        }

        var declared = CollectionFactory.ItemTypeOf(source.Type)!;
        if (node.Method.DeclaringType != typeof(Queryable) || !declared.IsAssignableTo(entity.RootType))
        {
            return ReadsDocument(source) || node.Method.DeclaringType == typeof(Queryable)
                ? throw new ExpressionNotSupportedException(node, "OfType works on entities only. For embedded " +
                    $"items, write item is {subtype.Display()} && (({subtype.Display()})item).Member")
                : node;
        }

        var item = Expression.Parameter(declared);
        var isSubtype = Expression.Quote(Expression.Lambda(Expression.TypeIs(item, subtype), item));
        var narrowed =
            Expression.Call(typeof(Queryable), nameof(Queryable.Where), [declared], Visit(source), isSubtype);
        var serializer = Constant(entity.Mapping.GetEntity(subtype).Serializer);
        return Expression.Call(
            typeof(MongoQueryable), nameof(MongoQueryable.As), [declared, subtype], narrowed, serializer);
    }

    private static ConstantExpression Constant(IBsonSerializer serializer) =>
        Expression.Constant(serializer, typeof(IBsonSerializer<>).MakeGenericType(serializer.ValueType));

    // A captured variable is evaluated on the client, and needs no serializer.
    private static bool ReadsDocument(Expression? expression) => expression switch
    {
        ParameterExpression => true,
        MemberExpression member => ReadsDocument(member.Expression),
        UnaryExpression unary => ReadsDocument(unary.Operand),
        BinaryExpression binary => ReadsDocument(binary.Left),
        MethodCallExpression call => ReadsDocument(call.Object) || call.Arguments.Any(ReadsDocument),
        _ => false,
    };

    private bool IsMapped(Type type) => entity.Mapping.GetSerializer(type) is IDocumentSerializer;
}
