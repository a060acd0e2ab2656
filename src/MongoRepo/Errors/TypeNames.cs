namespace MongoRepo.Errors;

internal static class TypeNames
{
    /// <summary>The type's name for a message: <c>List&lt;Int32?&gt;</c>, not <c>List`1</c>.</summary>
    public static string Display(this Type type)
    {
        if (Nullable.GetUnderlyingType(type) is { } value)
        {
            return $"{value.Display()}?";
        }

        if (type.IsSZArray)
        {
            return $"{type.GetElementType()!.Display()}[]";
        }

        var name = type.Name.Split('`')[0];
        return type.IsGenericType ? $"{name}<{string.Join(", ", type.GetGenericArguments().Select(Display))}>" : name;
    }
}
