namespace MongoRepo.Testing;

/// <summary>Where a <see cref="MongoTestServer"/> runs.</summary>
public enum MongoTestServerKind
{
    /// <summary>The server that <c>MONGOREPO_TEST_URI</c> names.</summary>
    Supplied,

    /// <summary>A <c>mongod</c> process on this machine.</summary>
    Process,

    /// <summary>A Docker container.</summary>
    Container,
}
