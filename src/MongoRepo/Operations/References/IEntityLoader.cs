namespace MongoRepo.Operations.References;

/// <summary>A reader of rows that can hold entities of other collections than the queried one.</summary>
internal interface IEntityLoader
{
    /// <summary>Takes the document at the reader, and gives its one instance in this load.</summary>
    object? ReadEntity(EntityCollection collection, bool isPartial);
}
