using MongoDB.Bson;
using MongoRepo.Mapping.References;

namespace MongoRepo.Operations.References;

/// <summary>An instance that an entity refers to by a reference with a cascade.</summary>
/// <param name="Entity">The instance.</param>
/// <param name="Collection">Where it is, or is to be, stored.</param>
/// <param name="Reference">The member that refers to it.</param>
/// <param name="Stored">What that member stores for it.</param>
internal readonly record struct CascadeTarget(
    object Entity, EntityCollection Collection, ReferenceModel Reference, BsonValue Stored);
