using Microsoft.CodeAnalysis;

namespace MongoRepo.Analyzers.Symbols;

/// <summary>Asks of symbols what the runtime asks of reflection.</summary>
internal static class SymbolFacts
{
    /// <summary>The name that reflection gives the type's definition, such as <c>System.Nullable`1</c>.</summary>
    public static string Definition(this ITypeSymbol type) =>
        type is IArrayTypeSymbol { IsSZArray: true } ? "[]"
        : type.ContainingType is { } outer ? $"{outer.Definition()}+{type.MetadataName}"
        : type.ContainingNamespace is { IsGlobalNamespace: false } space ? $"{space}.{type.MetadataName}"
        : type.MetadataName;

    public static string Display(this ITypeSymbol type) => type switch
    {
        _ when type.IsNullable() => $"{type.WithoutNullable().Display()}?",
        IArrayTypeSymbol array => $"{array.ElementType.Display()}[]",
        INamedTypeSymbol { Arity: > 0 } named =>
            $"{type.Name}<{string.Join(", ", named.TypeArguments.Select(Display))}>",
        _ => type.Name,
    };

    public static bool IsNullable(this ITypeSymbol type) =>
        type.OriginalDefinition.SpecialType == SpecialType.System_Nullable_T;

    public static ITypeSymbol WithoutNullable(this ITypeSymbol type) =>
        type.IsNullable() ? ((INamedTypeSymbol)type).TypeArguments[0] : type;

    public static bool IsSameAs(this ISymbol? one, ISymbol? other) => SymbolEqualityComparer.Default.Equals(one, other);

    public static bool IsMadeFrom(this ITypeSymbol type, ITypeSymbol other) =>
        type.OriginalDefinition.IsSameAs(other.OriginalDefinition);

    /// <summary>Whether the type, or one of its arguments, is a type parameter or did not compile.</summary>
    public static bool IsUnsettled(this ITypeSymbol type) => type switch
    {
        { TypeKind: TypeKind.Error or TypeKind.TypeParameter } => true,
        IArrayTypeSymbol array => array.ElementType.IsUnsettled(),
        INamedTypeSymbol named => named.TypeArguments.Any(IsUnsettled) || named.ContainingType?.IsUnsettled() == true,
        _ => false,
    };

    /// <summary>Whether a type has a serializer of its own, and so no members that a query could name.</summary>
    public static bool IsBuiltIn(this ITypeSymbol type) =>
        type is IArrayTypeSymbol or { TypeKind: TypeKind.Enum } or { ContainingAssembly.Name: "MongoDB.Bson" } ||
        type.ContainingNamespace?.ToString().Split('.') is ["System"] or ["System", "Collections", ..] ||
        type.Definition() is "MongoRepo.GeoPoint" or "MongoRepo.GeoPolygon";

    /// <summary>The type, then its base classes, without the framework's roots.</summary>
    public static IEnumerable<ITypeSymbol> Lineage(this ITypeSymbol type)
    {
        for (var each = type; each is { SpecialType: not (SpecialType.System_Object or SpecialType.System_ValueType) };
            each = each.BaseType)
        {
            yield return each;
        }
    }

    /// <summary>The type itself or the interface of it that has this definition.</summary>
    public static INamedTypeSymbol? As(this ITypeSymbol type, string definition) =>
        type.AllInterfaces.Prepend(type).OfType<INamedTypeSymbol>().FirstOrDefault(it => it.Definition() == definition);

    public static INamedTypeSymbol? AsRepository(this ITypeSymbol type) => type.As("MongoRepo.IRepositoryBase`2");

    public static ITypeSymbol? ItemType(this ITypeSymbol type) => type switch
    {
        IArrayTypeSymbol array => array.ElementType,
        { SpecialType: SpecialType.System_String } => null,
        _ => type.As("System.Collections.Generic.IEnumerable`1")?.TypeArguments[0],
    };

    public static INamedTypeSymbol? AsDictionary(this ITypeSymbol type) =>
        type.As("System.Collections.Generic.IDictionary`2") ??
        type.As("System.Collections.Generic.IReadOnlyDictionary`2");

    /// <summary>The attribute with one of these names, without "Attribute", of MongoRepo's or the driver's.</summary>
    public static AttributeData? Mark(this ISymbol symbol, params string[] names)
    {
        var own = symbol.GetAttributes().FirstOrDefault(mark => mark.AttributeClass is { } type &&
            type.ContainingAssembly?.Name is "MongoRepo" or "MongoDB.Bson" &&
            names.Any(name => type.Name == $"{name}Attribute"));
        return own ?? (symbol as IPropertySymbol)?.OverriddenProperty?.Mark(names);
    }

    public static object? Setting(this AttributeData mark, string name) =>
        mark.NamedArguments.FirstOrDefault(argument => argument.Key == name).Value.Value;

    public static Location Place(this AttributeData mark) =>
        mark.ApplicationSyntaxReference?.GetSyntax().GetLocation() ?? Location.None;
}
