namespace MongoRepo.Tests;

/// <summary>The source tree that the tests were built from.</summary>
internal static class Checkout
{
    public static string Root { get; } = FindRoot();

    public static string PathOf(string relative) => Path.GetFullPath(Path.Combine(Root, relative));

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "MongoRepo.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests run only inside a checkout.");
        }

        return folder.FullName;
    }
}
