using Microsoft.CodeAnalysis;

namespace MongoRepo.Analyzers.Symbols;

/// <summary>
/// What the checks know of the whole compilation. The costly parts are worked out only for a suspect.
/// </summary>
internal sealed class Project
{
    private static readonly string[] SignsOfClassMaps = ["BsonClassMap", "ConventionRegistry"];

    private readonly Lazy<bool> _mapsByHand;
    private readonly Lazy<List<INamedTypeSymbol>> _types;

    public Project(Compilation compilation, INamedTypeSymbol repository)
    {
        Compilation = compilation;
        Repository = repository;
        _types = new(() => [.. TypesIn(compilation.Assembly.GlobalNamespace)]);
        _mapsByHand = new(() => compilation.SyntaxTrees.Any(
            tree => tree.GetRoot().DescendantTokens().Any(token => SignsOfClassMaps.Contains(token.ValueText))));
    }

    public Compilation Compilation { get; }

    /// <summary>The definition of <c>IRepository&lt;T, TId&gt;</c>.</summary>
    public INamedTypeSymbol Repository { get; }

    /// <summary>Whether it registers class maps or conventions, which can choose ids and leave members out.</summary>
    public bool MapsByHand => _mapsByHand.Value;

    /// <summary>The compiler does not see the private members of another assembly's types.</summary>
    public bool SeesAllOf(ITypeSymbol type) => type.Lineage().All(
        each => SymbolEqualityComparer.Default.Equals(each.ContainingAssembly, Compilation.Assembly));

    public bool Converts(ITypeSymbol type) => _types.Value.SelectMany(each => each.AllInterfaces)
        .Any(each => each is { Name: "IMongoConverter", TypeArguments: [var converted] } && converted.IsSameAs(type));

    public IEnumerable<INamedTypeSymbol> SubtypesOf(INamedTypeSymbol type) => _types.Value.Where(
        each => each.Lineage().Skip(1).Concat(each.AllInterfaces).Any(ancestor => ancestor.IsMadeFrom(type)));

    private static IEnumerable<INamedTypeSymbol> TypesIn(INamespaceOrTypeSymbol container)
    {
        var children = container.GetMembers().OfType<INamespaceOrTypeSymbol>().ToList();
        return children.OfType<INamedTypeSymbol>().Concat(children.SelectMany(TypesIn));
    }
}
