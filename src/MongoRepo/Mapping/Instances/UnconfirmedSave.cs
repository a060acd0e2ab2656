using MongoDB.Bson;
using MongoDB.Driver;
using MongoRepo.Mapping.Changes;
using MongoRepo.Mapping.Encoded;

namespace MongoRepo.Mapping.Instances;

/// <summary>The save of a versioned entity that failed, but may have arrived or may yet do so.</summary>
/// <param name="Place">Where it was sent.</param>
/// <param name="Id">The id of its document.</param>
/// <param name="Request">The write, to be sent again.</param>
/// <param name="Changes">What the document shows if it has arrived.</param>
/// <param name="VersionBefore">The version that the entity was put back to.</param>
/// <param name="VersionSent">The version that it is due if the write has arrived.</param>
internal sealed record UnconfirmedSave(
    (string Database, string Collection) Place,
    BsonValue Id,
    WriteModel<EncodedDocument> Request,
    IReadOnlyList<FieldChange> Changes,
    long? VersionBefore,
    object? VersionSent);
