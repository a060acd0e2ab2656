using System.Linq.Expressions;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoDB.Driver;

namespace MongoRepo.Operations.Linq;

/// <summary>
/// The only way to tell the driver which serializer an expression has is to call it a field. So these read a field
/// that does not exist, whose name is taken out of the rendered BSON again. No user's text can guess such a name.
/// </summary>
internal static class Markers
{
    public static readonly string Prefix = $"m{Guid.NewGuid():N}";

    /// <summary>The value itself.</summary>
    public static readonly string Same = $"{Prefix}same";

    /// <summary>A string id, as text.</summary>
    public static readonly string Text = $"{Prefix}text";

    /// <summary>The value, or null where its field is missing.</summary>
    public static readonly string OrNull = $"{Prefix}orNull";

    /// <summary>The test of a condition that is always false.</summary>
    public static readonly string Never = $"{Prefix}never";

    /// <summary>The same, around an object that is a whole row.</summary>
    public static readonly string Row = $"{Prefix}row";

    public static MethodCallExpression Field(Expression owner, string name, IBsonSerializer serializer) =>
        Field(owner, Expression.Constant(name), serializer);

    public static MethodCallExpression Field(Expression owner, Expression name, IBsonSerializer serializer) =>
        Expression.Call(
            typeof(Mql), nameof(Mql.Field), [owner.Type, serializer.ValueType], owner, name, Of(serializer));

    public static MethodCallExpression With(this Expression value, IBsonSerializer serializer) =>
        Field(value, Same, serializer);

    public static MethodCallExpression Constant(Expression value, IBsonSerializer serializer) =>
        Expression.Call(typeof(Mql), nameof(Mql.Constant), [serializer.ValueType], value, Of(serializer));

    public static ConstantExpression Of(IBsonSerializer serializer) =>
        Expression.Constant(serializer, typeof(IBsonSerializer<>).MakeGenericType(serializer.ValueType));

    /// <summary>
    /// Gives a <c>new</c> its serializer before the driver can make one. The driver hands the serializer of one branch
    /// of a condition to the other, if it has seen that branch before: hence two conditions.
    /// </summary>
    public static Expression Creating(Expression creation, IBsonSerializer serializer, bool isRow)
    {
        var never = Constant(Expression.Constant(false), new TestSerializer(isRow ? Row : Never));
        var nothing = creation.Type.IsValueType ? Activator.CreateInstance(creation.Type) : null;
        var typed = Constant(Expression.Constant(nothing, creation.Type), serializer);
        return Expression.Condition(never, typed, Expression.Condition(never, typed, creation));
    }

    private sealed class TestSerializer(string marker) : SerializerBase<bool>
    {
        public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, bool value) =>
            context.Writer.WriteString(marker);
    }
}
