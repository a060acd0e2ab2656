namespace MongoRepo.Operations;

/// <summary>A database and a collection that were chosen in place of an entity's own. Either may be null.</summary>
internal readonly record struct Place(string? Database, string? Collection);
