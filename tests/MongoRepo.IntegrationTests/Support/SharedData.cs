namespace MongoRepo.IntegrationTests;

/// <summary>MongoDB's Atlas sample data, which is not ours and lies beside the checkout. See docs/testing.md.</summary>
public static class SharedData
{
    public static string PathOf(string name)
    {
        var data = Checkout.PathOf("../shared/data");
        if (!Directory.Exists(data))
        {
            Assert.Ignore("The sample data is not in ../shared/data.");
        }

        return Path.Combine(data, $"{name}.json");
    }

    public static string[] Lines(string name) => File.ReadAllLines(PathOf(name));
}
