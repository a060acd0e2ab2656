using MongoRepo.Mapping;

namespace MongoRepo.Operations;

/// <summary>What operations need of the indexes, which are built from them and so cannot be named here.</summary>
internal interface IDeclaredIndexes
{
    /// <exception cref="MappingException">An index attribute cannot work.</exception>
    void Check(EntityModel entity);

    /// <summary>Finishes at once, but for a collection's first use.</summary>
    ValueTask BeforeUse(EntityCollection collection, Call call);

    /// <summary>The stored fields of the declared index with this name, or null.</summary>
    IEnumerable<string>? FieldsOf(EntityCollection collection, string? indexName);
}
