using System.Reflection;
using MongoRepo.Errors;
using MongoRepo.Mapping;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Querying;

/// <summary>
/// An entity that lacks fields is marked, so that it cannot be saved. A copy of a record does not have that mark.
/// </summary>
internal static class PartialRecords
{
    /// <summary>What is wrong with a method whose <c>Fields</c> give a part of a record; or null.</summary>
    public static string? MistakeIn(MethodInfo method, EntityModel entity)
    {
        var givesEntities = method.GetCustomAttribute<QueryAttribute>()?.Fields is not null
            && new Signature(RuntimeType.Describe(method)).Returns.Item is { } item
            && RuntimeType.Of(item).IsAssignableFrom(entity.Type);
        return givesEntities && entity.Mapping.GetHierarchy(entity.Type).Types.Any(type => type.IsRecord())
            ? $"Fields gives a {entity.Type.Display()} with only some of its fields. Saving a `with` copy of it " +
                "would erase the others, and cannot be refused. Return a projection: a record of just those fields."
            : null;
    }
}
