namespace MongoRepo.Querying.Grammar;

/// <summary>A method of a repository interface, as it is declared.</summary>
internal sealed record QueryMethod(string Name, IQueryType ReturnType, IReadOnlyList<QueryParameter> Parameters);

internal sealed record QueryParameter(int Index, string Name, IQueryType Type);
