// The types that the compiler needs for records and list patterns, and that .NET Standard 2.0 lacks. PolySharp would
// generate them in a random order, and so make each build of the package differ.
#pragma warning disable IDE0161

namespace System.Runtime.CompilerServices
{
    internal static class IsExternalInit;
}

namespace System
{
    internal readonly struct Index(int value, bool fromEnd = false)
    {
        public static implicit operator Index(int fromStart) => new(fromStart);

        public int GetOffset(int length) => fromEnd ? length - value : value;
    }
}
