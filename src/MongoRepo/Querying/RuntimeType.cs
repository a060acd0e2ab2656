using System.Reflection;
using MongoRepo.Errors;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Querying;

/// <summary>Shows a <see cref="System.Type"/> to the grammar.</summary>
internal sealed record RuntimeType(Type Type) : IQueryType
{
    public string Name => Type.Display();

    public string Definition =>
        Type.IsSZArray ? "[]" : (Type.IsGenericType ? Type.GetGenericTypeDefinition() : Type).FullName ?? Type.Name;

    public IReadOnlyList<IQueryType> Arguments => [.. Type.GenericTypeArguments.Select(each => new RuntimeType(each))];

    public IQueryType? Item => CollectionFactory.ItemTypeOf(Type) is { } item ? new RuntimeType(item) : null;

    public bool IsValueType => Type.IsValueType;

    public static Type Of(IQueryType type) => ((RuntimeType)type).Type;

    public static QueryMethod Describe(MethodInfo method)
    {
        var parameters = method.GetParameters()
            .Select(each => new QueryParameter(each.Position, each.Name!, new RuntimeType(each.ParameterType)));
        return new QueryMethod(method.Name, new RuntimeType(method.ReturnType), [.. parameters]);
    }

    public bool Accepts(IQueryType other) => Type.IsAssignableFrom(Of(other));
}
