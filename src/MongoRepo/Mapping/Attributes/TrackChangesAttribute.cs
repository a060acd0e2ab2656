namespace MongoRepo;

/// <summary>
/// Has a save of this class, or of a subclass, write only what has changed since the instance was loaded or last
/// saved. <c>MongoRepoOptions.TrackChanges</c> does the same for every class.
/// </summary>
[AttributeUsage(AttributeTargets.Class)]
public sealed class TrackChangesAttribute : Attribute;
