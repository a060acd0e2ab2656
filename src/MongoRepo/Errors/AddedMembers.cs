using System.Runtime.CompilerServices;

namespace MongoRepo.Errors;

/// <summary>
/// A member that joins a released interface has a default body, so that the application's own classes still compile.
/// </summary>
internal static class AddedMembers
{
    public static NotSupportedException NotImplementedBy(object instance, [CallerMemberName] string member = "") => new(
        $"{instance.GetType().Display()} does not implement {member}, which is newer than that class. Add the method " +
        "to it; a decorator passes the call on to the instance that it wraps.");
}
