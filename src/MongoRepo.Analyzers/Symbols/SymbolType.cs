using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Analyzers.Symbols;

/// <summary>Shows a type symbol to the grammar.</summary>
internal sealed class SymbolType(ITypeSymbol type, Compilation compilation) : IQueryType
{
    private readonly ITypeSymbol _type = type;

    public string Name => _type.Display();

    public string Definition => field ??= _type.Definition();

    public IReadOnlyList<IQueryType> Arguments =>
        [.. ((_type as INamedTypeSymbol)?.TypeArguments ?? []).Select(each => new SymbolType(each, compilation))];

    public IQueryType? Item => _type.ItemType() is { } item ? new SymbolType(item, compilation) : null;

    public bool IsValueType => _type.IsValueType;

    public static QueryMethod Describe(IMethodSymbol method, Compilation compilation)
    {
        var parameters = method.Parameters
            .Select(each => new QueryParameter(each.Ordinal, each.Name, new SymbolType(each.Type, compilation)));
        return new QueryMethod(method.Name, new SymbolType(method.ReturnType, compilation), [.. parameters]);
    }

    public bool Accepts(IQueryType other)
    {
        var source = ((SymbolType)other)._type;
        var conversion = compilation.ClassifyConversion(source, _type);
        return conversion is { IsIdentity: true } or { IsImplicit: true, IsReference: true } or { IsBoxing: true } ||
            _type.WithoutNullable().IsSameAs(source);
    }
}
