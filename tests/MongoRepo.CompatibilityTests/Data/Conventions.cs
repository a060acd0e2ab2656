namespace ReleasedUser.Data;

/// <summary>The mapping options that the program runs with. There is a dump for each.</summary>
public enum Conventions
{
    Default,
    Spring,
    EveryOption,
}
