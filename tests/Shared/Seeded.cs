using CsCheck;

namespace MongoRepo.Tests;

/// <summary>
/// Draws the same cases on every run. CsCheck's own seed fixes only the first case, and draws the rest at random.
/// </summary>
internal static class Seeded
{
    public static IEnumerable<T> Cases<T>(this Gen<T> generator, int count, uint seed = 1)
    {
        var random = new PCG(stream: 1, seed);
        return Enumerable.Range(0, count).Select(_ => generator.Generate(random, null, out Size _));
    }
}
