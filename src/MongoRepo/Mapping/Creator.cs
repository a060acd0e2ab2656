using System.Reflection;

namespace MongoRepo.Mapping;

/// <summary>How an instance is made: by a constructor, by a factory, or, with neither, as a default struct.</summary>
internal sealed record Creator(
    ConstructorInfo? Constructor,
    Delegate? Factory,
    IReadOnlyList<CreatorArgument> Arguments)
{
    /// <summary>Whether the application chose it, and so takes care of the members that it is given.</summary>
    public bool IsChosen { get; init; }

    /// <summary>Whether a stored value can reach a member, on the way in or afterwards.</summary>
    public bool Fills(MemberModel member) => member.CanBeSet || Arguments.Any(argument => argument.Member == member);
}

/// <summary>A parameter and the member that fills it. With no member, it gets its default.</summary>
internal sealed record CreatorArgument(ParameterInfo Parameter, MemberModel? Member);
